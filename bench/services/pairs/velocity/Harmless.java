import org.apache.velocity.VelocityContext;
import org.apache.velocity.util.StringUtils;

public class Harmless {
    public static void main(String[] args) throws Exception {
        VelocityContext context = new VelocityContext();
        context.put("word", StringUtils.capitalizeFirstLetter("tide"));
        System.out.println(context.get("word"));
    }
}
