package parcels;

import javax.servlet.*;

public class Startup implements ServletContextListener {
    @Override public void contextInitialized(ServletContextEvent event) { event.getServletContext().setAttribute("depot", new Depot()); }
    @Override public void contextDestroyed(ServletContextEvent event) { event.getServletContext().removeAttribute("depot"); }
}
