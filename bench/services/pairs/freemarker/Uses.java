import freemarker.template.Configuration;
import freemarker.template.Template;
import java.io.StringWriter;
import java.util.Map;

public class Uses {
    public static void main(String[] args) throws Exception {
        Template page = new Template("page", "${'freemarker.template.SimpleScalar'?new('tide')}", new Configuration(Configuration.VERSION_2_3_23));
        StringWriter out = new StringWriter();
        page.process(Map.of(), out);
        System.out.println(out);
    }
}
