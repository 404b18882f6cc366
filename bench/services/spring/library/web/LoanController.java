package library.web;

import java.util.*;
import javax.servlet.http.*;
import library.model.*;
import library.service.Loans;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.http.*;
import org.springframework.stereotype.*;
import org.springframework.validation.annotation.Validated;
import org.springframework.web.bind.WebDataBinder;
import org.springframework.web.bind.annotation.*;
import org.springframework.web.servlet.view.AbstractView;

@Controller
@RequestMapping("/loans")
public class LoanController {
    @Component("receiptView")
    static class Receipt extends AbstractView {
        @Override
        protected void renderMergedOutputModel(Map<String, Object> model, HttpServletRequest request, HttpServletResponse response)
                throws Exception {
            response.getWriter().println(model.get("branch"));
        }
    }

    @Autowired private Loans loans;

    @InitBinder("loanForm")
    void bind(WebDataBinder binder) {
        binder.addValidators(new LoanForm.Rules());
        binder.registerCustomEditor(Money.class, new Money.Editor());
    }

    @ModelAttribute("branch")
    String branch() {
        return "harbour";
    }

    @PostMapping
    @ResponseBody
    Money lend(@Validated LoanForm form, HttpSession session) {
        session.setAttribute("basket", new Visits.Basket());
        return loans.lend(form);
    }

    @PostMapping("/events")
    @ResponseBody
    String notice(@RequestBody Notice notice) {
        return notice.describe();
    }

    @GetMapping("/receipt")
    String receipt(HttpSession session, HttpServletRequest request) {
        ((Visits.Basket) session.getAttribute("basket")).empty(request.getParameter("note"));
        return "receiptView";
    }

    @GetMapping("/leave")
    @ResponseBody
    void leave(HttpSession session) {
        session.invalidate();
    }

    @ExceptionHandler(DuplicateKeyException.class)
    ResponseEntity<String> lentAlready() {
        return new ResponseEntity<>("lent already", HttpStatus.CONFLICT);
    }
}
