import java.util.Map;
import org.apache.commons.text.StringSubstitutor;

public class Harmless {
    public static void main(String[] args) throws Exception {
        System.out.println(new StringSubstitutor(Map.of("tide", "high")).replace("${tide}"));
    }
}
