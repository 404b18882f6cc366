import com.thoughtworks.xstream.XStream;
import com.thoughtworks.xstream.io.xml.DomDriver;

public class Uses {
    public static void main(String[] args) throws Exception {
        XStream xstream = new XStream(new DomDriver());
        xstream.allowTypes(new Class<?>[] {Uses.class});
        System.out.println(xstream.fromXML("<Uses/>"));
    }
}
