import other.Ran;

public class Library {
    public static class Options { void check() { Ran.here(); } }
    public interface Listener { Object heard(Event event); }
    public static class Event {
        private Event() {}
        void close() { Ran.here(); }
    }
    private static class Walker implements Runnable { public void run() { Ran.here(); } }
    static class Internal { public void unseen() { Ran.here(); } }

    public void parse(String text, Options options) { Ran.here(); options.check(); }
    public static Runnable walker() { return new Walker(); }
    public static Runnable later() { return () -> Ran.here(); }
    protected void listen(Listener listener) { Event event = new Event(); listener.heard(event); event.close(); }
    static void hidden() { Ran.here(); }
}

class Driver implements Library.Listener {
    public Object heard(Library.Event event) { return null; }

    public static void main(String[] args) {
        new Library().parse("", new Library.Options());
        Library.walker().run();
        Library.later().run();
        new Library().listen(new Driver());
    }
}
