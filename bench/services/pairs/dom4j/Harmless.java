import org.dom4j.DocumentHelper;

public class Harmless {
    public static void main(String[] args) throws Exception {
        System.out.println(DocumentHelper.createDocument().addElement("tide").addText("high").asXML());
    }
}
