import java.io.*;
import java.util.*;
import java.util.concurrent.*;

// As Closed.java, for what the JDK may do behind its summaries.
public class Main {
    static class Node {
        Node next, other, shared;
    }

    static void views(Node a) {
        Map<String, Node> map = new HashMap<>();
        Set<String> keys = map.keySet(), again = map.keySet(); // may keys again; no keys a; no keys map
        List<Node> list = new ArrayList<>(), other = new ArrayList<>(); // no list other
        List<Node> fixed = List.of(a), copy = List.copyOf(fixed); // may fixed copy
        CompletableFuture<Node> future = new CompletableFuture<>(), same = future.toCompletableFuture(); // may future same
        String text = new String("a"), whole = text.substring(0); // may text whole; no whole list
        Node own = new Node();
        list.add(own);
        Node got = list.get(0); // may got own; no got a
    }

    static class Sink extends FilterOutputStream {
        Sink(OutputStream first) { super(first); }
        void use(OutputStream second) { out = second; }
    }

    static void fields(Node a) {
        OutputStream first = new ByteArrayOutputStream(), second = new ByteArrayOutputStream();
        Sink sink = new Sink(first);
        if (a == null) sink.use(second); // may sink.out first
    }

    static void later(Node a, Node b) {
        CompletableFuture<Node> future = new CompletableFuture<>();
        future.thenAccept(node -> a.other = a);
        a.next = b;
        a.other = b; // must a.other b
        future.complete(b); // may a.other b
    }

    static void tasks(Node a, Node b) throws Exception {
        CountDownLatch start = new CountDownLatch(1), done = new CountDownLatch(1);
        Executors.newCachedThreadPool().submit(() -> { start.await(); a.shared = a; done.countDown(); return null; });
        a.shared = b; // must a.shared b
        a.next = b;
        start.countDown();
        done.await(); // may a.shared b; must a.next b
    }

    static Object same(Object given) {
        return given;
    }

    static void tests(Object a) {
        if (a instanceof Node) {
            Object b = same(a); // must a b
            a = null;
        }
    }

    public static void main(String[] args) throws Exception {
        Node a = new Node(), b = new Node();
        views(a);
        fields(a);
        later(a, b);
        tasks(a, b);
        tests(a);
    }
}
