package library.legacy;

import java.io.IOException;
import javax.servlet.http.*;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.AbstractController;

public class TariffController extends AbstractController {
    private Fees fees;

    public void setFees(Fees fees) { this.fees = fees; }

    @Override
    protected ModelAndView handleRequestInternal(HttpServletRequest request, HttpServletResponse response) throws IOException {
        response.getWriter().println(fees.of(7).amount);
        return null;
    }
}
