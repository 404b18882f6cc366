package library;

import javax.servlet.*;
import library.web.*;
import org.springframework.web.filter.DelegatingFilterProxy;
import org.springframework.web.servlet.support.AbstractAnnotationConfigDispatcherServletInitializer;

public class Initializer extends AbstractAnnotationConfigDispatcherServletInitializer {
    @Override
    public void onStartup(ServletContext context) throws ServletException {
        super.onStartup(context);
        context.addListener(Visits.class);
        context.addServlet("health", "library.web.HealthServlet").addMapping("/health");
    }

    @Override
    protected Class<?>[] getRootConfigClasses() {
        return new Class<?>[] {Settings.class, WebSettings.class};
    }

    @Override
    protected Class<?>[] getServletConfigClasses() {
        return new Class<?>[0];
    }

    @Override
    protected String[] getServletMappings() {
        return new String[] {"/"};
    }

    @Override
    protected Filter[] getServletFilters() {
        return new Filter[] {new TrimmingFilter(), new DelegatingFilterProxy("requestIdFilter")};
    }
}
