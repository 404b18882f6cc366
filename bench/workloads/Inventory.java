import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;

/** Generics, lambdas, enums and exceptions, for ecj and checkstyle. */
public class Inventory<T extends Comparable<T>> {
    enum Level { EMPTY, LOW, FULL }

    interface Listener<T> {
        void changed(T item, Level level);
    }

    private final Map<T, Integer> counts = new TreeMap<>();
    private final List<Listener<? super T>> listeners = new ArrayList<>();

    /**
     * Changes the count of an item.
     *
     * @param item what is counted
     * @throws IllegalStateException if the count would be negative
     */
    public synchronized void change(T item, int by) {
        int count = counts.merge(item, by, Integer::sum);
        if (count < 0) throw new IllegalStateException("too few: " + item);
        for (Listener<? super T> listener : listeners) {
            listener.changed(item, count == 0 ? Level.EMPTY : count < 5 ? Level.LOW : Level.FULL);
        }
    }

    long count(Predicate<T> test) {
        return counts.keySet().stream().filter(test).count();
    }

    public static void main(String... items) {
        Inventory<String> inventory = new Inventory<>();
        inventory.listeners.add(new Listener<Object>() {
            @Override
            public void changed(Object item, Level level) {
                switch (level) {
                    case EMPTY: System.out.println(item + " is gone"); break;
                    default: break;
                }
            }
        });
        try {
            for (int i = 0; i < items.length; i++) inventory.change(items[i], i % 3 - 1);
        } catch (IllegalStateException | ArithmeticException problem) {
            System.err.println(problem.getMessage());
        } finally {
            System.out.println(inventory.count(item -> !item.isEmpty()));
        }
    }
}
