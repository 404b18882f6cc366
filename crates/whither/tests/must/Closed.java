import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

// A comment gives answers about the moment after its line, or on a closing brace about the method's exit. Others
// name the checks that report the line.
public class Main {
    static class Node {
        Node next, other, shared;
        volatile Node seen;

        Node() {}
        Node(Node next) { this.next = next; }
        void wrap() { next.next = this; }
        Node getNext() { return next; }
        void setNext(Node node) { next = node; }
        Node second() { return getNext().getNext(); }
        Node self() { return this; }
    }

    static class Hider extends Node { Node next; }
    static class Late { static int n; static { kept.next = kept; } } // redundant-load
    static final Node ONLY = new Node();
    static Node kept;
    static boolean flag = true;

    static void paper() {
        Node a1 = new Node(null); // must a1.next null
        Node a2 = new Node(a1); // must a2.next a1; must a1.next null; no a1 a2
        Node a3 = new Node(null); // must a2.next a1; must a1.next null
        a1.next = a3; // no a1.next null; must a1.next a3; must a2.next.next a3
        a2.wrap(); // must a2.next.next a2; must a1.next a2; no a1.next a3
    } // must a2.next.next a2; must a2.next a1

    static void joins(Node a, Node b) {
        Node x, y;
        if (flag) { x = a; y = a; } else { x = b; y = b; } // must x y; may x a
        if (flag) x.next = new Node(); else x.next = a; // may x.next a
        if (flag) { a.other = new Node(); b.other = a.other; } else { a.other = b; b.other = b; } // must a.other b.other
    } // must x y

    static void loops(Node a, Node b) {
        a.other = b;
        Node previous = null, node = a;
        for (int i = 0; i < 3; i++) {
            previous = node; // must a.other b
            node = new Node(previous); // must node.next previous; may node previous
        }
        flag = false; // must a.other b; may node a
        while (flag) a.other = a;
    } // may a.other b

    static void calls(Node a, Node b) {
        Node fresh = new Node();
        fresh.setNext(a);
        b.setNext(b); // must fresh.next a
        Node got = fresh.second(); // must got a.next
        Node same = Objects.requireNonNull(a.self()); // must same a
        System.out.println(); // must same a
        descend(a, 3); // may got a.next
    }

    static Node descend(Node node, int depth) {
        Node mine = new Node();
        node.next = mine;
        if (depth == 0) return node;
        Node result = descend(node, depth - 1); // may node.next mine; may node.next result.other
        return mine;
    }

    static void fail(Node node) {
        node.other = node;
        if (!flag) throw new IllegalStateException();
        node.other = null;
    }

    static void exceptions(Node a, Node b) {
        Node x = a;
        a.other = null;
        try {
            fail(a); // must a.other null
            x = b;
        } catch (IllegalStateException e) { // must x a; may a.other null
            flag = false;
        }
    } // may x a; may x b

    static void initialisers(Node a, Node b) {
        kept = a;
        a.next = b; // must Main.kept.next b
        Late.n++; // may a.next b
    }

    static void callbacks(Node a, Node b) {
        a.other = b;
        List<Node> list = new ArrayList<>(List.of(a));
        Consumer<Node> reset = node -> node.other = null;
        a.other = b; // must a.other b
        list.forEach(reset); // may a.other b
    }

    static void reflection(Node a, Node b) throws Exception {
        Field field = Node.class.getDeclaredField("other");
        a.other = b;
        field.set(a, a); // may a.other b
    }

    static void threads(Node a, Node b) throws Exception {
        Thread thread = new Thread(() -> { synchronized (a) { a.shared = a; } a.seen = a; });
        thread.start();
        synchronized (a) {
            a.shared = b; // must a.shared b
        } // may a.shared b
        a.seen = b; // may a.seen b; may a.seen a.seen
        thread.join(); // may a.shared b
    }

    static void unique(Node p, Node q, Node many, Node more, Node x) {
        p.other = x; // must q.other x; may p q
        many.next = x; // may more.next x
        Node either = flag ? many : p;
        touch(either, x);
    }

    static void touch(Node given, Node x) {
        ONLY.next = x; // must Main.ONLY.next x
        given.next = given; // may Main.ONLY.next x
    }

    static Node first, last;

    static void make() {
        last = new Node();
        if (first != null) return;
        first = last;
        throw new IllegalStateException();
    }

    static void retries(Node x) {
        while (true) try { make(); break; } catch (IllegalStateException e) {}
        first.next = x; // may Main.last.next x
    }

    static void constants(Node a) throws Exception {
        String made = "node " + flag, interned = made.intern(); // may made interned
        Object named = Class.forName("Main$Node"), own = a.getClass(); // may named own
    }

    static void hiding(Hider h, Node a) {
        h.next = a; // must h.Hider#next a; may h.Node#next a
    }

    static void nulls(Node a) {
        Node none = null, fresh = new Node();
        if (flag) fresh.next.other = a; // null
        if (flag) fresh.getNext().self(); // null
        if (flag) none.next = a; // null
        if (a == null) a.self(); // null
        if (none != null) none.self();
        if (a != null) a.self();
        Node maybe = flag ? a : null;
        if (flag) maybe.self();
        Node stream = null;
        try { stream = a.self(); } finally { if (stream != null) stream.self(); }
    }

    static Node reloads(Node a, Node b) {
        Node x = a.next;
        Node y = a.next; // redundant-load
        b.next = null;
        Node z = a.next;
        Node v = a.seen;
        Node w = a.seen;
        for (int i = 0; i < 2; i++) { kept = a.other; a.other = b; }
        return x;
    }

    public static void main(String[] args) throws Exception {
        Node[] all = new Node[2];
        for (int i = 0; i < 2; i++) all[i] = new Node(new Node());
        Node a = all[0], b = all[1];
        paper();
        joins(a, b);
        loops(a, b);
        calls(a, b);
        exceptions(a, b);
        initialisers(a, b);
        callbacks(a, b);
        reflection(a, b);
        threads(a, b);
        unique(ONLY, flag ? null : ONLY, a, b, a); // redundant-load
        retries(a);
        constants(a);
        hiding(new Hider(), a);
        nulls(a);
        reloads(a, b);
    }
}
