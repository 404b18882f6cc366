import org.apache.commons.text.StringSubstitutor;

public class Uses {
    public static void main(String[] args) throws Exception {
        System.out.println(StringSubstitutor.createInterpolator().replace("${file:UTF-8:own.txt}"));
    }
}
