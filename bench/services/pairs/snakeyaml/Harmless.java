import java.util.Map;
import org.yaml.snakeyaml.Yaml;

public class Harmless {
    public static void main(String[] args) throws Exception {
        System.out.println(new Yaml().dump(Map.of("tide", "high")));
    }
}
