package library.web;

import java.io.IOException;
import javax.servlet.*;
import javax.servlet.http.*;

public class TrimmingFilter implements Filter {
    @Override
    public void init(FilterConfig settings) {}

    @Override
    public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain) throws IOException, ServletException {
        chain.doFilter(new HttpServletRequestWrapper((HttpServletRequest) request) {
            @Override
            public String getParameter(String name) {
                String value = super.getParameter(name);
                return value == null ? null : value.trim();
            }
        }, response);
    }

    @Override
    public void destroy() {}
}
