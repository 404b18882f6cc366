import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import javax.crypto.spec.PBEKeySpec;

// For the checks of Whaley and Lam.
// `mod.rs` says how to read the comments.
public class Audit {
    public static void main(String[] args) throws Exception {
        Leaks.run();
        Secrets.run(args[0]);
        Types.run(args.length);
        Effects.run();
        Threads.run();
    }
}

class Leaks {
    static final List<Object> cache = new ArrayList<>();
    static Object last;
    Object entry;

    static void run() {
        Leaks session = new Leaks(); //: no held
        int[] big = new int[1000]; //: held entry> static last> contents ArrayList element
        long[] small = new long[1]; //: no held
        session.entry = big; //: stored entry> int[] !long[]
        session.entry = null; //: no stored
        last = big; //: stored last> int[]
        cache.add(big); //: stored add( int[]
        cache.contains(small); //: no stored
        Object[] row = new Object[1];
        row[0] = big; //: stored array int[]
    }
}

class Secrets {
    char[] kept;

    static void run(String text) {
        new PBEKeySpec(text.toCharArray()); //: secret-from-string
        Secrets holder = new Secrets();
        holder.kept = text.toCharArray();
        new PBEKeySpec(holder.kept, new byte[8], 1000); //: secret-from-string
        char[] filled = new char[8];
        text.getChars(0, 8, filled, 0);
        new PBEKeySpec(filled); //: secret-from-string
        new PBEKeySpec(Arrays.copyOf(filled, 4)); //: secret-from-string
        char[] typed = {'p', 'w'};
        new PBEKeySpec(typed); //: no secret-from-string
        new PBEKeySpec(typed, text.getBytes(), 1000); //: no secret-from-string
    }
}

class Types {
    interface Shape {}
    abstract static class Round implements Shape {}
    static class Circle extends Round {}
    static class Oval extends Round {}
    static class Square implements Shape {}

    static void run(int n) {
        Shape one = new Circle(); //: refine-types Types$Circle !Round
        Object round = n > 0 ? new Circle() : new Oval(); //: refine-types Types$Round !Shape
        Shape any = n > 0 ? new Circle() : new Square(); //: no refine-types
        Circle exact = new Circle(); //: no refine-types
        Shape unnamed = new Shape() {}; //: no refine-types
        List<Object> list = n > 0 ? new ArrayList<>() : new java.util.LinkedList<>(); //: refine-types AbstractList
        n = 0;
    }
}

class Effects {
    static int calls;
    int size;
    int other;

    void grow() { size++; } //: mod size> !other> //: ref size>
    int peek() { return other; } //: ref other> !size> //: no mod
    static int pure(int n) { return n + 1; } //: no mod //: no ref
    static void count() { calls = 1; } //: mod static calls> //: no ref
    static void first(Effects it) { it.grow(); } //: mod Audit.java:88 !Audit.java:89
    static void second(Effects it) { it.grow(); count(); } //: mod Audit.java:89 calls> !Audit.java:88
    static void fill(int[] from, int[] to) { System.arraycopy(from, 0, to, 0, 1); } //: mod Audit.java:92 !Audit.java:91

    static void run() {
        pure(1);
        first(new Effects());
        Effects b = new Effects();
        second(b);
        int[] from = new int[b.peek()];
        fill(from, new int[1]);
    }
}

class Threads {
    static Object mainOnly;
    static Object board;

    static class Counter {
        int value;
        synchronized void add() { value++; } //: no needless-sync
    }

    static class Tally {
        int value;
        synchronized void add() { value++; } //: needless-sync
    }

    static class Worker extends Thread {
        Counter shared;
        Tally own;

        public void run() {
            shared.add();
            own = new Tally(); //: captured //: no escapes
            own.add();
            board = new int[1]; //: escapes
            synchronized (board) { own.value++; } //: no needless-sync
        }
    }

    static void run() throws Exception {
        Counter counter = new Counter(); //: escapes //: no captured
        Worker worker = new Worker(); //: escapes
        worker.shared = counter;
        worker.start();
        counter.add();
        mainOnly = new long[1]; //: captured
        synchronized (mainOnly) { counter.value++; } //: needless-sync
        Object bell = new Object(); //: captured
        synchronized (bell) { bell.wait(1); } //: no needless-sync
        short[] passed = new short[1]; //: escapes
        new Thread(() -> passed[0]++).start();
    }
}
