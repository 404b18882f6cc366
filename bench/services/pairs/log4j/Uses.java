import org.apache.logging.log4j.core.lookup.Interpolator;
import org.apache.logging.log4j.core.lookup.StrSubstitutor;

public class Uses {
    public static void main(String[] args) throws Exception {
        System.out.println(new StrSubstitutor(new Interpolator()).replace("${sys:java.version}"));
    }
}
