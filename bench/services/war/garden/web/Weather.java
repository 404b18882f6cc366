package garden.web;

import java.io.IOException;
import javax.annotation.*;
import javax.servlet.*;
import javax.servlet.annotation.*;
import javax.servlet.http.*;

@WebServlet(urlPatterns = "/weather", asyncSupported = true)
public class Weather extends HttpServlet {
    @WebFilter(urlPatterns = "/weather", asyncSupported = true)
    public static class Units extends HttpFilter {
        @Override
        protected void doFilter(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
                throws IOException, ServletException {
            response.setHeader("Units", "metric");
            chain.doFilter(request, response);
        }
    }

    @WebListener
    public static class Visits implements ServletRequestListener {
        @Override
        public void requestInitialized(ServletRequestEvent event) { event.getServletRequest().setAttribute("sky", sky); }
    }

    private static volatile String sky;

    static void forget() { sky = "unknown"; }

    @PostConstruct
    private void look() { sky = "clear"; }

    @PreDestroy
    private void close() { sky = null; }

    @Override
    protected long getLastModified(HttpServletRequest request) { return -1; }

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response) {
        AsyncContext later = request.startAsync();
        later.start(() -> {
            response.setHeader("Sky", sky);
            later.complete();
        });
    }
}
