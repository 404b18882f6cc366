import org.yaml.snakeyaml.Yaml;

public class Uses {
    public static void main(String[] args) throws Exception {
        Object loaded = new Yaml().load("!!java.util.ArrayList [1, 2]");
        System.out.println(loaded);
    }
}
