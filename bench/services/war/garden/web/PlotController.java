package garden.web;

import garden.model.*;
import garden.work.Plots;
import javax.inject.Inject;
import javax.validation.Valid;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.validation.BindingResult;
import org.springframework.web.bind.annotation.*;
import org.springframework.web.context.request.async.DeferredResult;

@Controller
@RequestMapping("/plots")
public class PlotController {
    @Inject private Plots plots;

    @GetMapping
    String all(@ModelAttribute Plot plot, Model model) {
        model.addAttribute("plots", plots.all());
        return "plots";
    }

    @PostMapping
    String add(@Valid Plot plot, BindingResult errors) {
        if (errors.hasErrors()) return "plots";
        plots.add(plot);
        return "redirect:plots";
    }

    @GetMapping("/{id}")
    String one(@PathVariable("id") Plot plot, Model model) {
        model.addAttribute(plot);
        return "plot";
    }

    @GetMapping("/{id}/water")
    @ResponseBody
    void water(@PathVariable long id) { plots.water(id); }

    @GetMapping("/{id}/clear")
    @ResponseBody
    void clear(@PathVariable long id) { plots.clear(id); }

    @GetMapping("/{id}/summary")
    @ResponseBody
    String summary(@PathVariable long id) { return String.valueOf(plots.summary(id) != null); }

    @GetMapping(path = "/{id}/xml", produces = "application/xml")
    @ResponseBody
    Summary xml(@PathVariable long id) { return plots.summary(id); }

    @GetMapping("/{id}/later")
    @ResponseBody
    DeferredResult<String> later() {
        DeferredResult<String> result = new DeferredResult<>(200L);
        result.onTimeout(() -> result.setResult("no rain"));
        result.onCompletion(Weather::forget);
        return result;
    }
}
