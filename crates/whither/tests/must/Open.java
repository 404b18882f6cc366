// As Closed.java, with code that the analysis cannot see. `Gone` is deleted once this is compiled.
public class Main {
    Main next;
    static Main kept;

    static native Main poke(Main node);

    static void natives() {
        Main a = new Main(), b = new Main(), c = new Main(), d = new Main();
        a.next = b;
        Main got = poke(a); // may a.next b; may got a; may a.next a; no c d
        c.next = d;
        a.next = b;
        got.next = null; // may a.next b
        Main read = a.next;
        b.next = a;
        read.next = null; // may b.next a
    }

    static void missing() {
        Main a = new Main(), b = new Main(), same = a;
        kept = a;
        a.next = b;
        Gone.run(); // may a.next b; may Main.kept a; may Main.kept b; must same a
    }

    static void called(Main a, Main b) {
        a.next = a;
        b.next = b; // may a b; may a.next a
    }

    public static void main(String[] args) {
        natives();
        missing();
        called(new Main(),
               new Main());
    }
}

class Gone {
    static void run() {}
}
