import org.apache.catalina.Context;
import org.apache.catalina.startup.Tomcat;

/** Serves a web application's folder on loopback, until the standard input ends. */
public class Deployer {
    public static void main(String[] args) throws Exception {
        Tomcat tomcat = new Tomcat();
        tomcat.setPort(0);
        tomcat.getConnector().setProperty("address", "127.0.0.1");
        tomcat.enableNaming();
        tomcat.addUser("reader", "reader");
        tomcat.addRole("reader", "tomcat");
        Context context = tomcat.addWebapp("/examples", args[0]);
        ((org.apache.tomcat.util.scan.StandardJarScanner) context.getJarScanner()).setScanManifest(false);
        tomcat.start();
        System.out.println("port " + tomcat.getConnector().getLocalPort());
        System.in.read();
        tomcat.stop();
        tomcat.destroy();
        System.exit(0);
    }
}
