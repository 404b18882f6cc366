import org.dom4j.DocumentHelper;

public class Uses {
    public static void main(String[] args) throws Exception {
        System.out.println(DocumentHelper.parseText("<tide>high</tide>").getRootElement().getText());
    }
}
