import java.util.*;
import java.util.concurrent.*;

/** Prints what the JVM does. Every chain extends it, to have its helpers at hand. */
class Probe {
    /** A step loops over this to take both ways of a choice. */
    static final boolean[] BOTH = {false, true};
    static final Comparator<Object> ORDER = (x, y) -> ((Mark) x).line - ((Mark) y).line;
    static final ExecutorService POOL = Executors.newCachedThreadPool();
    static final ScheduledExecutorService TIMER = Executors.newScheduledThreadPool(1);
    static final TimeUnit SECONDS = TimeUnit.SECONDS;

    private static final Set<String> observations = new TreeSet<>();
    private static volatile boolean failed;

    /** An order in which `first` comes first, so that a step can make each element in turn the least. */
    static Comparator<Object> favouring(Object first) {
        return (x, y) -> x == y ? 0 : x == first ? -1 : y == first ? 1 : ORDER.compare(x, y);
    }

    static synchronized void saw(int variable, Object it) {
        if (it != null) observations.add(variable + " " + ((Mark) it).line);
    }

    /** No step may throw. One that does has broken the promise of a kind, or relies on more than was promised. */
    static void fail(Exception cause) {
        failed = true;
        cause.printStackTrace();
    }

    /** Prints each variable's number with the line of each marker that it held, and ends all threads. */
    static synchronized void finish() {
        for (String observation : observations) System.out.println(observation);
        System.exit(failed ? 1 : 0);
    }
}

/** An object that knows the line that made it. */
class Mark implements Comparable<Mark> {
    /** All markers are linked from here, so that no weak reference is ever cleared. */
    private static Mark last;
    private Mark previous;
    final int line;

    Mark(int line) {
        this.line = line;
        synchronized (Mark.class) {
            previous = last;
            last = this;
        }
    }

    @Override public int compareTo(Mark other) { return line - other.line; }
    @Override public int hashCode() { return line; }
}

class Oops extends RuntimeException {
    Object load;
}

// Containers of the application that many chains share, unlike the classes that a step declares for itself.

class Box<E> implements java.util.function.Supplier<E> {
    private final E content;

    Box(E content) { this.content = content; }
    @Override public E get() { return content; }
}

class Bag<E> implements Iterable<E> {
    private final List<E> items = new ArrayList<>();

    void put(E item) { items.add(item); }
    @Override public Iterator<E> iterator() { return items.iterator(); }
}
