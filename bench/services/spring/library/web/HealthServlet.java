package library.web;

import java.io.IOException;
import javax.servlet.http.*;

public class HealthServlet extends HttpServlet {
    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
        response.getWriter().println(Visits.OPEN + " visitors");
    }
}
