import java.util.ArrayList;

// A comment names the questions whose trails end on its line, and the kind of each end.
public class Main {
    interface Plugin { void start(); }
    static class Loud implements Plugin { public void start() { helper(); } }
    static class Quiet implements Plugin { public void start() {} }
    static class Lost implements Plugin { public void start() {} } // Lost.start:never-made
    static class Shy implements Plugin { public void start() {} }
    static class Job implements Runnable { public void run() {} }
    static class Box { Object never; Plugin plugin; }
    static Object config;

    static void helper() {}
    static void install(Box box) { box.plugin = new Loud(); config = new Object(); } // Main.install:no-caller Main.helper:no-caller Lost.start:no-caller Shy.start:no-caller plugin:no-caller copy:no-caller
    static native Object fetch();
    static Object pass(Object it) { return it; }
    static Object nothing() { return null; } // none:null
    static void ping() { pong(); } // Main.ping:cycle
    static void pong() { ping(); }
    static void later() {}

    public static void main(String[] args) {
        Box box = new Box();
        Plugin quiet = new Quiet();
        Object shy = new Shy();
        quiet.start(); // Shy.start:other-receiver
        Plugin plugin = box.plugin;
        plugin.start();
        Object never = box.never; // never:never-stored
        Object copy = pass(config);
        Object made = fetch(); // made:native
        Object none = nothing();
        Object got = new ArrayList<Object>().get(0); // got:from-jdk
        Runnable task = () -> later(); // Main.later:idle-callback
        Job job = new Job(); // Job.run:idle-callback
        Object[] array = new Object[1];
        Object element = array[0]; // element:never-stored
        Lost lost = (Lost) shy; // lost:cast
    }
}
