import java.util.*;
import other.Ran;

public class Resources {
    public interface Greeter { void greet(); }
    public static class Listed implements Greeter {
        public Listed() { Ran.here(); }
        public void greet() { Ran.here(); }
    }
    public static class Unlisted implements Greeter { public void greet() {} }  //: unreachable Unlisted.greet
    public static class Configured { public Configured() { Ran.here(); } }
    public static class Texts extends ListResourceBundle {
        protected Object[][] getContents() { return new Object[][] {{"yes", "yes"}}; }
    }
    public static class Texts_fr extends ListResourceBundle {
        protected Object[][] getContents() { Ran.here(); return new Object[][] {{"yes", "oui"}}; }
    }

    static void services() {
        for (Greeter greeter : ServiceLoader.load(Greeter.class)) greeter.greet();
    }

    static void properties() throws Exception {
        Properties settings = new Properties();
        settings.load(Resources.class.getResourceAsStream("factory.properties"));
        Class.forName(settings.getProperty("factory.class")).getConstructor().newInstance();
    }

    public static void main(String[] args) throws Exception {
        services();
        properties();
        ResourceBundle.getBundle("Resources$Texts", Locale.FRENCH).getString("yes");
    }
}
