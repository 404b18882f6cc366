import javax.servlet.http.*;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.annotation.*;
import org.springframework.stereotype.Service;
import org.springframework.web.bind.annotation.*;
import other.Ran;

class Page extends HttpServlet {
    Helper helper;
    public void init() { helper = new Helper(); }
    protected void doGet(HttpServletRequest request) { Ran.here(); helper.help(); }
    void unmapped() { Ran.here(); }
    static class Helper { void help() { Ran.here(); } }
}

abstract class BaseTest {
    Runnable subject;
    @org.junit.Test public void inherited() { subject.run(); }
}

class NewTest extends BaseTest {
    @org.junit.jupiter.api.BeforeEach void prepare() { subject = () -> Ran.here(); }
    void notATest() { Ran.here(); }
}

class OldTest extends junit.framework.TestCase {
    public void testIt() { Ran.here(); }
    void notATest() { Ran.here(); }
}

interface Stock { void count(); }
@Service class Shelf implements Stock { public void count() { Ran.here(); } }
class NoBean implements Stock { public void count() { Ran.here(); } }
class Till { void ring() { Ran.here(); } }
@Configuration class Wiring { @Bean Till till() { return new Till(); } }
class Order { void check() { Ran.here(); } }

@RestController class Shop {
    final Stock stock;
    @Autowired Till till;
    Shop(Stock stock) { this.stock = stock; }
    @GetMapping void buy(Order order) { stock.count(); till.ring(); order.check(); }
    void unmapped() { Ran.here(); }
}

class Driver {
    public static void main(String[] args) {
        Page page = new Page();
        page.init();
        page.doGet(null);
        NewTest test = new NewTest();
        test.prepare();
        test.inherited();
        new OldTest().testIt();
        Shop shop = new Shop(new Shelf());
        shop.till = new Wiring().till();
        shop.buy(new Order());
    }
}
