import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.stream.*;

/** Code that runs on the JDK's threads, and objects that pass through its concurrent classes. */
class Tasks {
    static class Sum {}
    static class Split extends RecursiveTask<Object> {
        final int depth;
        Split(int depth) { this.depth = depth; }
        protected Object compute() { Probe.ran(); return depth == 0 ? new Sum() : new Split(depth - 1).fork().join(); }
    }
    static class Forked extends RecursiveAction { protected void compute() { Probe.ran(); } }
    static class Counted extends CountedCompleter<Void> {
        public void compute() { Probe.ran(); tryComplete(); }
        public void onCompletion(CountedCompleter<?> caller) { Probe.ran(); }
    }
    static class Worker extends ForkJoinWorkerThread {
        Worker(ForkJoinPool pool) { super(pool); }
        protected void onStart() { Probe.ran(); }
    }
    static class Finalized { protected void finalize() { Probe.ran(); } }
    static class Later {}
    static class Key implements Comparable<Key> { public int compareTo(Key other) { Probe.ran(); return 0; } }
    static class Item {}
    static class Traded {}
    static class Inherited {}
    static class Stamped {}
    static class Linked {}

    public static void main(String[] args) throws Throwable {
        ForkJoinPool pool = new ForkJoinPool(2, Worker::new, null, false);
        Probe.saw(pool.invoke(new Split(2)));
        ForkJoinTask<Void> forked = new Forked().fork();
        while (!forked.isDone()) Thread.yield();
        pool.submit(new Counted()).get();
        Probe.saw(CompletableFuture.supplyAsync(Later::new).thenApplyAsync(it -> { Probe.ran(); return it; }, pool).get());
        Probe.saw(Stream.of(1, 2, 3).parallel().map(it -> new Item()).collect(Collectors.toList()).get(0));
        Arrays.parallelSort(new Key[] {new Key(), new Key()});

        ScheduledExecutorService timer = Executors.newScheduledThreadPool(1);
        Probe.saw(timer.schedule(() -> new Later(), 1, TimeUnit.MILLISECONDS).get());
        CountDownLatch done = new CountDownLatch(1);
        new Timer(true).schedule(new TimerTask() { public void run() { Probe.ran(); done.countDown(); } }, 1);
        done.await();

        Exchanger<Object> exchanger = new Exchanger<>();
        timer.submit(() -> exchanger.exchange(new Traded()));
        Probe.saw(exchanger.exchange("other"));
        SynchronousQueue<Object> handOver = new SynchronousQueue<>();
        timer.submit(() -> { handOver.put(new Linked()); return null; });
        Probe.saw(handOver.take());
        timer.shutdown();

        Map<Key, Object> sorted = new ConcurrentSkipListMap<>();
        sorted.put(new Key(), new Item());
        Probe.saw(sorted.get(new Key()));
        Deque<Object> deque = new ConcurrentLinkedDeque<>();
        deque.add(new Linked());
        Probe.saw(deque.pollLast());
        AtomicReferenceArray<Object> array = new AtomicReferenceArray<>(1);
        array.compareAndSet(0, null, new Item());
        Probe.saw(array.getAndSet(0, null));
        AtomicStampedReference<Object> stamped = new AtomicStampedReference<>(null, 0);
        stamped.compareAndSet(null, new Stamped(), 0, 1);
        Probe.saw(stamped.getReference());
        new Phaser(1) { protected boolean onAdvance(int phase, int parties) { Probe.ran(); return true; } }.arrive();

        ThreadLocal<Object> local = new InheritableThreadLocal<Object>() {
            protected Object childValue(Object parent) { Probe.ran(); return new Inherited(); }
        };
        local.set("parent");
        Thread child = new Thread(() -> Probe.saw(local.get()));
        child.start();
        child.join();
        Probe.saw(Thread.getAllStackTraces().keySet().iterator().next().getName());
        Probe.saw(new ClassValue<Object>() { protected Object computeValue(Class<?> type) { return new Item(); } }.get(Tasks.class));

        Semaphore signalled = new Semaphore(0);
        sun.misc.Signal.handle(new sun.misc.Signal("WINCH"), signal -> { Probe.ran(); signalled.release(); });
        sun.misc.Signal.raise(new sun.misc.Signal("WINCH"));
        signalled.acquire();
        new Finalized();
        System.gc();
        System.runFinalization();
    }
}
