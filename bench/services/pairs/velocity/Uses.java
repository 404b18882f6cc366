import java.io.StringWriter;
import org.apache.velocity.VelocityContext;
import org.apache.velocity.app.VelocityEngine;

public class Uses {
    public static void main(String[] args) throws Exception {
        VelocityContext context = new VelocityContext();
        context.put("word", "tide");
        VelocityEngine engine = new VelocityEngine();
        engine.setProperty("runtime.log.logsystem.class", "org.apache.velocity.runtime.log.NullLogChute");
        StringWriter out = new StringWriter();
        engine.evaluate(context, out, "page", "$word.length()");
        System.out.println(out);
    }
}
