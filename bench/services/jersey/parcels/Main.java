package parcels;

import com.sun.jersey.spi.container.servlet.ServletContainer;
import java.net.InetSocketAddress;
import java.util.EnumSet;
import javax.servlet.DispatcherType;
import org.eclipse.jetty.server.*;
import org.eclipse.jetty.servlet.*;

/** Tracks parcels. It serves on loopback until the standard input ends. */
public class Main {
    public static void main(String[] args) throws Exception {
        Server server = new Server(new InetSocketAddress("127.0.0.1", 0));
        ServletContextHandler context = new ServletContextHandler(server, "/");
        context.addEventListener(new Startup());
        context.addFilter(Headers.class, "/*", EnumSet.of(DispatcherType.REQUEST));
        ServletHolder jersey = context.addServlet(ServletContainer.class, "/*");
        jersey.setInitParameter("javax.ws.rs.Application", "parcels.Tracking");
        jersey.setInitParameter("com.sun.jersey.config.feature.DisableWADL", "true");
        jersey.setInitParameter("com.sun.jersey.spi.container.ContainerRequestFilters", "parcels.Counting");
        jersey.setInitParameter("com.sun.jersey.spi.container.ContainerResponseFilters", "parcels.Counting");
        server.start();
        System.out.println("port " + ((ServerConnector) server.getConnectors()[0]).getLocalPort());
        System.in.read();
        server.stop();
    }
}
