import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;

// A comment that starts with `way` lists the steps to the variable of its line: each a kind and a line's label.
public class Main {
    static class Box {
        Object item;
        Object get() { return item; } // get
        void put(Object given) { item = given; } // put
    }

    static class Shape {
        Object self() { return this; }
    }

    static class Circle extends Shape {
        Object self() { return super.self(); } // super
    }

    static class Failure extends RuntimeException {}

    static class Other extends RuntimeException {}

    static class Lazy {
        static Object made = helper(); // clinit
        static Object helper() { return null; }
    }

    static class Mortal {
        protected void finalize() {
            Object dying = this; // finalize way allocation:mortal jvm:finalize
        }
    }

    static class Named {
        public boolean equals(Object compared) { // way allocation:compared argument:equals
            return false;
        }
    }

    public static class Plugin {
        public Object run(Object input) { return input; }
    }

    interface Maker { Object make(Object ignored); }

    static class Handler implements InvocationHandler {
        public Object invoke(Object proxy, Method method, Object[] arguments) { return arguments[0]; } // handler
    }

    static Object shared;

    static Object same(Object value) { return value; }

    static void fields() {
        Box box = new Box();
        Object kept = new Object(); // kept
        box.put(kept); // putting
        Object got = box.get(); // getting way allocation:kept argument:putting store:put load:get return:getting
        Box twice = new Box();
        twice.item = new Object(); // direct
        same(twice.item);
        Object early = twice.item; // early
        same(twice.item);
        Object again = same(early); // late way allocation:direct store:direct load:early argument:late return:late
    }

    static void arrays() {
        Object[] first = new Object[1];
        Object[] second = new Object[1];
        first[0] = new Object(); // element
        System.arraycopy(first, 0, second, 0, 1); // copy
        Object copied = second[0]; // read way allocation:element store:element load:copy store:copy load:read
        Object[][] grid = new Object[2][2]; // grid
        Object[] row = grid[1]; // row way allocation:grid store:grid load:row
    }

    static void statics() {
        shared = new Object(); // share
        Object text = same("text"); // text way allocation:text argument:text return:text
        Object global = shared; // global way allocation:share store:share load:global
    }

    static void dispatch(boolean round) {
        Shape circle = new Circle(); // circle
        Shape either = round ? circle : new Shape();
        Object self = either.self(); // self
    }

    static void fail() { throw new Failure(); } // failure

    static void pass() {
        try {
            fail(); // failing
        } catch (Other other) {
            same(null);
        }
    }

    static void exceptions() {
        try {
            pass(); // passing
        } catch (Failure failure) { // catch way allocation:failure throw:failure unwind:failing unwind:passing catch:catch
            failure.hashCode();
        }
    }

    static void lambdas() {
        Object captured = new Object(); // captured
        Maker maker = ignored -> captured; // lambda
        Object made = maker.make(null); // make way allocation:captured store:lambda load:lambda argument:lambda return:lambda return:make
    }

    static void reflection() throws Exception {
        Object plugin = Class.forName("Main$Plugin").newInstance(); // plugin way allocation:plugin
        Method run = Plugin.class.getMethod("run", Object.class);
        Object input = new Object(); // input
        Object output = run.invoke(plugin, input); // invoke way allocation:input store:invoke load:invoke argument:invoke return:invoke
    }

    static void proxies() {
        Maker proxy = (Maker) Proxy.newProxyInstance(null, new Class<?>[] {Maker.class}, new Handler()); // proxy
        Object sent = new Object(); // sent
        Object back = proxy.make(sent); // send way allocation:sent argument:send store:proxy load:handler return:proxy return:send
    }

    static Object echo(Object value) { return value; }

    static void mixing() {
        Object left = echo(new Object()); // left
        Object right = echo(new Object()); // right
    }

    static Object relay(Object value) { return value; }

    // Cloning keeps the first object from `boxed` and the second from being thrown, but not from what follows.
    static void leftovers(boolean flag) {
        relay(new Circle()); // first
        relay(new Failure()); // second
        Object boxed = relay(new Box());
        Object typed = flag ? boxed : new Circle(); // kin
        try {
            throw (RuntimeException) relay(new Other());
        } catch (Failure stray) { // stray
            stray.hashCode();
        }
    }

    static void unused() {}

    public static void main(String[] args) throws Exception {
        fields(); // main
        arrays();
        statics();
        dispatch(args.length > 0); // dispatch
        exceptions();
        lambdas(); // lambdas
        reflection(); // reflection
        proxies();
        mixing();
        leftovers(args.length > 0);
        same(Lazy.made);
        new Mortal(); // mortal
        Object compared = new Object(); // compared
        new Named().equals(compared); // equals
    }
}
