import java.io.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.logging.Logger;
import static java.util.stream.Collectors.toCollection;
// What checks find where the JDK is summarised. `support/expect.rs` says how to read the comments.
public class Checked {
    public static void main(String[] args) throws Exception {
        Casts.run(args.length);
        Threads.run();
        Effects.run();
        Leaks.run();
    }
}

class Casts {
    static void run(int n) {
        List<Object> mine = new ArrayList<>(List.of("a"));
        String element = (String) mine.get(0); //: no cast
        Integer wrong = (Integer) mine.get(0); //: cast java.lang.String
        Object made = Arrays.asList(1, 2);
        Collection<?> wider = (Collection<?>) made; //: no cast
        if (n == 1) { ArrayList<?> hoped = (ArrayList<?>) made; } //: cast java.util.List chooses
        if (made instanceof ArrayList) { ArrayList<?> guarded = (ArrayList<?>) made; } //: no cast
        if (made instanceof ArrayList) { AbstractList<?> above = (AbstractList<?>) made; } //: no cast
        if (made instanceof RandomAccess) { ArrayList<?> weakly = (ArrayList<?>) made; } //: cast java.util.List
        Object either = n > 0 ? "text" : mine;
        if (either instanceof String) return;
        List<?> rest = (List<?>) either; //: no cast
    }
}

class Threads {
    static void run() throws Exception {
        List<Object> alone = new ArrayList<>(); //: captured //: no escapes
        alone.add(new int[1]); //: captured //: no escapes
        long[] counted = new long[1]; //: captured //: no escapes
        alone.forEach(it -> counted[0]++);
        Iterator<Object> cursor = alone.iterator(); //: no captured //: no escapes
        synchronized (alone) { cursor.next(); } //: needless-sync
        synchronized (Collections.emptyList()) { counted[0]++; } //: no needless-sync

        ExecutorService pool = Executors.newFixedThreadPool(2);
        int[] submitted = new int[1]; //: escapes //: no captured
        Future<char[]> future = pool.submit(() -> {
            byte[] scratch = new byte[1]; //: captured //: no escapes
            synchronized (submitted) { submitted[0] += scratch[0]; } //: no needless-sync
            return new char[1]; //: escapes
        });
        future.get()[0]++;

        BlockingQueue<short[]> queue = new LinkedBlockingQueue<>();
        new Thread(() -> queue.poll()[0]++).start();
        queue.add(new short[1]); //: escapes //: no captured

        float[] later = new float[1]; //: escapes //: no captured
        CompletableFuture.runAsync(() -> later[0]++);
        double[] timed = new double[1]; //: escapes //: no captured
        new Timer().schedule(new TimerTask() { public void run() { timed[0]++; } }, 1);
        boolean[] hooked = new boolean[1]; //: escapes //: no captured
        Runtime.getRuntime().addShutdownHook(new Thread(() -> hooked[0] = true));
        Object[] logged = new Object[1]; //: escapes //: no captured
        Logger.getGlobal().log(java.util.logging.Level.INFO, "{0}", logged);
        int[] unstarted = new int[1]; //: captured //: no escapes
        new Thread(() -> unstarted[0]++).run();
    }
}

class Effects {
    int count;

    static void add(List<Object> list) { list.add("a"); } //: mod contents Checked.java:85 !Checked.java:86 !JDK
    static void clear(List<Object> list) { list.clear(); } //: mod Checked.java:86 !Checked.java:85
    static int size(List<Object> list) { return list.size(); } //: ref Checked.java:85 //: no mod
    static void walk(List<Object> list) { for (Object it : list) {} } //: ref Checked.java:85 !Iterator //: no mod
    static void drop(List<Object> list) { list.iterator().remove(); } //: mod Checked.java:85
    static void copy(List<Object> from, List<Object> to) { to.addAll(from); } //: mod Checked.java:86 !Checked.java:85
    static void sort(int[] numbers) { Arrays.sort(numbers); } //: mod element int[]
    static void write(Writer out) throws IOException { out.write("a"); } //: mod BufferedWriter StringWriter
    static void each(List<Effects> all) { all.forEach(it -> it.count++); } //: mod count>
    static void one(List<Object> list) { size(list); reverse(list); } //: mod Checked.java:85 !Checked.java:86
    static void reverse(List<Object> list) { Collections.reverse(list); }

    static void run() throws IOException {
        List<Object> first = new ArrayList<>();
        List<Object> second = new ArrayList<>();
        add(first); clear(second); size(first); walk(first); drop(first); copy(first, second); one(first); reverse(second);
        sort(new int[2]);
        write(new BufferedWriter(new StringWriter()));
        each(List.of(new Effects()));
        collect(first, second);
    }

    static void collect(List<Object> from, List<Object> to) { from.stream().collect(toCollection(() -> to)); } //: mod Checked.java:86
}

class Leaks {
    static void run() {
        Map<String, Object> cache = new HashMap<>();
        Set<Object> other = new HashSet<>();
        int[] big = new int[1000]; //: held contents HashMap java.util.List !HashSet !Iterator !Lambda !JDK
        cache.put("big", big); //: stored put( int[]
        other.contains(big); //: no stored
        List<Object> copy = List.copyOf(cache.values());
        copy.iterator().next();
        copy.forEach(it -> {});
    }
}
