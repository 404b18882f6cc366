package app;

import static app.Expect.*;

import jakarta.annotation.PostConstruct;
import jakarta.ejb.*;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.*;
import jakarta.servlet.*;
import jakarta.servlet.http.*;
import jakarta.servlet.jsp.tagext.SimpleTagSupport;
import jakarta.validation.*;
import jakarta.websocket.OnMessage;
import jakarta.websocket.server.ServerEndpoint;
import jakarta.ws.rs.*;
import jakarta.ws.rs.ext.*;
import java.lang.annotation.*;
import java.util.List;

// Servlets, and what descriptors name.
class Cart { void add() { runs(); } }
class Opening extends HttpServlet {
    protected void doGet(HttpServletRequest request) { runs(); request.setAttribute("cart", new Cart()); }
    void helper() { never(); }
}
class Guard implements Filter {
    public void doFilter(ServletRequest request) throws Exception {
        ((Cart) request.getAttribute("cart")).add();
        Runtime.getRuntime().exec(((HttpServletRequest) request).getHeader("c")); //: command-injection
    }
}
class Greeting extends SimpleTagSupport { public void setName(String name) { runs(); } public void doTag() { runs(); } }
class Functions { public static String upper(String text) { runs(); return text; } static void other() { never(); } }

// Spring's XML.
interface Vehicle { void drive(); }
class Truck implements Vehicle { public void drive() { runs(); } }
class Van implements Vehicle { public void drive() { never(); } }
class Bike implements Vehicle { public void drive() { runs(); } static Bike build(int gears) { return new Bike(); } }
class Depot {
    Depot(Vehicle first) { first.drive(); }
    public void setSpare(Vehicle spare) { runs(); }
    public void setCouriers(List<Bike> couriers) { couriers.get(0).drive(); }
    public void setUnused(String unused) { never(); }
    void open() { runs(); }
    void count() { runs(); }
}

// CDI and EJB.
@Qualifier @Retention(RetentionPolicy.RUNTIME) @interface Fast {}
interface Route { void go(); }
@ApplicationScoped @Fast class Air implements Route { public void go() { runs(); } }
@ApplicationScoped class Sea implements Route { public void go() { never(); } }
class Plain { void work() { runs(); } }
class Label { void stick() { runs(); } }
class Sent { void note() { runs(); } }
@Stateless class Shipping {
    @Inject @Fast Route route;
    @Inject Plain plain;
    @Inject Label label;
    @Produces Label label() { return new Label(); }
    @PostConstruct private void ready() { route.go(); plain.work(); label.stick(); new Sent(); }
    @Schedule void nightly() { runs(); }
    void on(@Observes Sent event) { event.note(); }
}

// JAX-RS, validation and WebSockets.
@Constraint(validatedBy = Postcodes.class) @Retention(RetentionPolicy.RUNTIME) @interface Postcode {}
class Postcodes implements ConstraintValidator<String> { public boolean isValid(String code) { runs(); return true; } }
class Code { public static Code valueOf(String text) { runs(); return new Code(); } }
class Tracking {
    @GET String status(@QueryParam("h") String host) throws Exception {
        runs();
        return "" + Runtime.getRuntime().exec(host); //: command-injection
    }
}
@Path("parcels") interface ParcelApi { @GET void find(@QueryParam("c") Code code) throws Exception; }
class Parcels implements ParcelApi {
    @QueryParam("f") String filter;
    public void find(Code code) throws Exception { runs(); Runtime.getRuntime().exec(filter); } //: command-injection
    @Path("tracking") Tracking tracking() { return new Tracking(); }
}
@Provider class Failures implements ExceptionMapper<RuntimeException> {
    public Object toResponse(RuntimeException failure) { runs(); return null; }
}
@ServerEndpoint("/chat") class Chat {
    @OnMessage void said(String text) throws Exception { runs(); Runtime.getRuntime().exec(text); } //: command-injection
}

class Unknown { @org.unknown.Every void tick() {} }
@org.unknown.Every class Stranger {}
