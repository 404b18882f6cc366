package app;

import static app.Expect.*;

import jakarta.persistence.*;
import java.util.*;
import org.aspectj.lang.annotation.Before;
import org.springframework.beans.factory.*;
import org.springframework.beans.factory.annotation.*;
import org.springframework.boot.CommandLineRunner;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.context.annotation.*;
import org.springframework.context.event.EventListener;
import org.springframework.core.convert.converter.Converter;
import org.springframework.data.domain.Page;
import org.springframework.data.repository.CrudRepository;
import org.springframework.kafka.annotation.KafkaListener;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.*;
import org.springframework.ui.Model;
import org.springframework.validation.Validator;
import org.springframework.web.bind.WebDataBinder;
import org.springframework.web.bind.annotation.*;
import org.springframework.web.reactive.function.server.*;

// Injection.
interface Payment { void pay(); void list(); }
@Component @Primary class Card implements Payment { public void pay() { runs(); } public void list() { runs(); } }
@Component("coins") class Cash implements Payment { public void pay() { runs(); } public void list() { runs(); } }
@Component class Cheque implements Payment { public void pay() { never(); } public void list() { runs(); } }
class Barter implements Payment { public void pay() { never(); } public void list() { never(); } }

interface Output {}
@Component class Printer implements Output {}
@Component class Screen implements Output {}
interface Clock {}
@Component @Primary @Profile("test") class FixedClock implements Clock {}
@Component class WallClock implements Clock {}
@Component class Lamp { void light() { runs(); } void dim() { runs(); } void flash() { runs(); } }
class Token { void use() { runs(); } }
@Component class Tokens implements FactoryBean<Token> { public Token getObject() { return new Token(); } }

@Service class Wired {
    @Autowired Map<String, Lamp> lamps;
    @Autowired Token token;

    Wired(Payment usual, @Qualifier("coins") Payment asked, Output printer, Clock clock, List<Payment> all, Optional<Lamp> lamp) {
        usual.pay();
        asked.pay();
        all.forEach(Payment::list);
        lamp.ifPresent(Lamp::light);
    }

    @Autowired void later(ObjectProvider<Lamp> provider) { provider.getObject().dim(); lamps.get("a").flash(); token.use(); }
    void unused() { never(); }
}

// Configuration.
class Pump { void start() { runs(); } void drain() { never(); } }
class Imported { Imported() { runs(); } }
class Listed { @Bean Object listed() { runs(); return null; } }
class Unlisted { @Bean Object unlisted() { never(); return null; } }
@ConfigurationProperties class Settings {
    private final Limits limits = new Limits();
    public Limits getLimits() { return limits; }
    public static class Limits { public void setMost(int most) { runs(); } }
}
@Configuration @Import(Imported.class) class Wiring {
    @Bean(initMethod = "start") Pump pump() { return new Pump(); }
    @Bean CommandLineRunner runner() { return arguments -> { runs(); }; }
    @Bean RouterFunctions routes() {
        return RouterFunctions.route(request -> {
            runs();
            return Runtime.getRuntime().exec(request.pathVariable("c")); //: command-injection
        });
    }
}

// Callbacks.
class Paid { void log() { runs(); } }
class Refused extends RuntimeException { String reason() { runs(); return ""; } }
class Problem { public String getReason() { runs(); return ""; } }
@Component class Chores {
    @Scheduled void sweep() { runs(); new Paid(); }
    @EventListener void on(Paid event) { event.log(); }
    @Before void advise() { runs(); }
    @KafkaListener void consume(String message) throws Exception { Runtime.getRuntime().exec(message); } //: command-injection
}
@Component class Shout implements Converter<String, Integer> {
    public Integer convert(String text) { runs(); return 1; }
    public void helper(Lamp lamp) { never(); }
}
class Checker implements Validator { public void validate(Object target) { ((Order) target).check(); } }

// Data.
class Audit { @PrePersist void stamp(Object entity) { runs(); } }
@Entity class Line { void weigh() { runs(); } }
@Entity @EntityListeners(Audit.class) class Order {
    private List<Line> lines;
    protected Order() { runs(); }
    Order(int unused) { never(); }
    public void setNote(String note) { runs(); }
    public String getNote() { runs(); return ""; }
    public int total(int places) { runs(); return 0; }
    public int tax(int places) { never(); return 0; }
    @PrePersist void beforeSaving() { runs(); }
    void check() { runs(); }
    void found() { runs(); lines.stream().forEach(Line::weigh); }
    void paged() { runs(); }
    void recent() { runs(); }
}
interface Search { void search(String text) throws Exception; }
class SearchImpl implements Search {
    public void search(String text) throws Exception { runs(); Runtime.getRuntime().exec(text); } //: command-injection
}
interface OrderRepository extends CrudRepository<Order, Long>, Search {
    Page<Order> findByNote(String note);
    List<Order> findRecent();
    @org.springframework.data.jpa.repository.Query("select new app.Total(count(o)) from Order o") Total total();
    default void touch() { runs(); findRecent().forEach(Order::recent); }
}
class Total { Total() {} Total(long count) { runs(); } }
class Hint { public String getText() { runs(); return ""; } }
record Receipt(List<Item> items) {}
class Item { public int getPrice() { runs(); return 0; } public void setPrice(int price) { never(); } }
class Banner { public String getText() { runs(); return ""; } }

interface Api { @PostMapping void search(String text) throws Exception; }
abstract class Crud<T extends Form> { @PostMapping void create(T form) { form.submit(); } }
abstract class Form { abstract void submit(); }
class SignUp extends Form { void submit() { runs(); } }
class SignOff extends Form { void submit() { never(); } }

@RestController class Orders extends Crud<SignUp> implements Api {
    final OrderRepository orders;

    Orders(OrderRepository orders, org.library.Mailer mailer) { this.orders = orders; mailer.send(); }

    public void search(String text) throws Exception { orders.search(text); }
    @InitBinder void bind(WebDataBinder binder) { binder.setValidator(new Checker()); }
    @ExceptionHandler Problem refused(Refused failure) { failure.reason(); return new Problem(); }
    @GetMapping void page(Model model) { model.addAttribute("banners", List.of(new Banner())); }
    @GetMapping void form(Map<String, Object> model) { model.put("hint", new Hint()); }
    @GetMapping Receipt show() {
        orders.findById(1L).orElseThrow(Refused::new).found();
        for (Order order : orders.findByNote("").getContent()) order.paged();
        orders.touch();
        return new Receipt(List.of(new Item()));
    }
}
