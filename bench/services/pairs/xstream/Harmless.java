import com.thoughtworks.xstream.XStream;
import com.thoughtworks.xstream.io.xml.DomDriver;

public class Harmless {
    public static void main(String[] args) throws Exception {
        System.out.println(new XStream(new DomDriver()).toXML(new Harmless()));
    }
}
