package app;

import static app.Expect.*;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;
import jakarta.servlet.http.*;
import java.util.*;
import org.eclipse.jetty.servlet.ServletHandler;

class Embedded {
    public static void main(String[] arguments) {
        ServletHandler handler = new ServletHandler();
        handler.addServlet(new ByObject(() -> { runs(); }));
        handler.addServlet(ByClass.class);
        handler.addServlet("app.ByName");

        ObjectMapper mapper = new ObjectMapper();
        mapper.readValue("", Letter.class).address.print();
        mapper.readValue("", new TypeReference<List<Stamp>>() {}).forEach(Stamp::lick);
        mapper.writeValueAsString(Map.of("a", new Reply()));
        new Private();
    }
}

class ByObject extends HttpServlet {
    final Runnable task;
    ByObject(Runnable task) { this.task = task; }
    protected void doGet(HttpServletRequest request) { task.run(); }
}
class ByClass extends HttpServlet { protected void doGet(HttpServletRequest request) { runs(); } }
class ByName extends HttpServlet { protected void doGet(HttpServletRequest request) { runs(); } }
class Forgotten extends HttpServlet { protected void doGet(HttpServletRequest request) { never(); } }

class Address { @JsonCreator static Address parse(String text) { runs(); return new Address(); } void print() { runs(); } }
class Letter { Address address; private void setWeight(int weight) { runs(); } void burn() { never(); } }
class Stamp { void lick() { runs(); } }
class Reply { public int getCode() { runs(); return 0; } public void setCode(int code) { never(); } }
class Private { public int getSecret() { never(); return 0; } }
