import java.beans.*;
import java.io.*;
import java.lang.management.*;
import java.sql.*;
import java.util.*;
import java.util.logging.*;
import javax.management.*;
import javax.naming.*;
import javax.naming.spi.*;
import javax.xml.parsers.*;
import javax.xml.stream.*;
import javax.xml.transform.*;
import javax.xml.xpath.*;
import org.xml.sax.*;
import org.xml.sax.helpers.*;

/** The JDK's modules other than `java.base`. */
class Modules {
    public static class Sink extends Handler {
        public void publish(LogRecord record) { Probe.ran(); }
        public void flush() {}
        public void close() {}
    }
    public static class Layout extends java.util.logging.Formatter { public String format(LogRecord record) { Probe.ran(); return ""; } }
    public interface GaugeMBean { int getLevel(); void reset(); }
    public static class Gauge implements GaugeMBean {
        public int getLevel() { Probe.ran(); return 1; }
        public void reset() { Probe.ran(); }
    }
    public static class Directory implements InitialContextFactory {
        public Context getInitialContext(Hashtable<?, ?> environment) { Probe.ran(); return null; }
    }
    public static class Bean { public void fire() { Probe.ran(); } }

    static InputSource document() { return new InputSource(new StringReader("<a>b</a>")); }

    public static void main(String[] args) throws Throwable {
        LogManager.getLogManager().readConfiguration(Modules.class.getResourceAsStream("logging.properties"));
        Logger.getLogger("sweep").severe(() -> { Probe.ran(); return "x"; });

        SAXParserFactory.newInstance().newSAXParser().parse(document(), new DefaultHandler() {
            public void characters(char[] text, int start, int length) { Probe.ran(); }
        });
        Probe.saw(DocumentBuilderFactory.newInstance().newDocumentBuilder().parse(document()).getDocumentElement());
        Probe.saw(XMLInputFactory.newInstance().createXMLStreamReader(new StringReader("<a/>")));
        Probe.saw(XMLOutputFactory.newInstance().createXMLStreamWriter(new StringWriter()));
        Probe.saw(TransformerFactory.newInstance().newTransformer());
        Probe.saw(XPathFactory.newInstance().newXPath());
        Probe.saw(javax.xml.validation.SchemaFactory.newInstance("http://www.w3.org/2001/XMLSchema"));
        Probe.saw(javax.xml.datatype.DatatypeFactory.newInstance());

        Probe.saw(ManagementFactory.getRuntimeMXBean());
        Probe.saw(ManagementFactory.getMemoryMXBean().getHeapMemoryUsage());
        Probe.saw(ManagementFactory.getThreadMXBean().dumpAllThreads(false, false)[0]);
        Probe.saw(ManagementFactory.getGarbageCollectorMXBeans().get(0));  //: another
        MBeanServer server = ManagementFactory.getPlatformMBeanServer();
        ObjectName name = new ObjectName("sweep:type=Gauge");
        server.registerMBean(new Gauge(), name);
        server.getAttribute(name, "Level");
        server.invoke(name, "reset", null, null);

        Hashtable<String, String> environment = new Hashtable<>();
        environment.put(Context.INITIAL_CONTEXT_FACTORY, "Modules$Directory");
        NamingManager.getInitialContext(environment);
        new java.beans.Statement(new Bean(), "fire", null).execute();  //: listed fire
        Probe.saw(Introspector.getBeanInfo(Gauge.class).getPropertyDescriptors()[0]);
        Probe.saw(javax.sql.rowset.RowSetProvider.newFactory());
        Probe.saw(javax.imageio.ImageIO.getImageWritersByFormatName("png").next());
        Probe.saw(com.sun.net.httpserver.HttpServer.create());
        System.exit(0);
    }
}
