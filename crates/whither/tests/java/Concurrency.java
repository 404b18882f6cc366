import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import other.Ran;

class Concurrency {
    static class InMap { void use() { Ran.here(); } }
    static class InReference { void use() { Ran.here(); } }
    static class InArray { void use() { Ran.here(); } }
    static class InUpdater { void use() { Ran.here(); } }
    static class InQueue { void use() { Ran.here(); } }
    static class InFuture { void use() { Ran.here(); } }
    static class InStage { void use() { Ran.here(); } }
    static class Unstored { void use() {} }  //: unreachable Unstored.use
    static class Job implements Callable<InFuture> { public InFuture call() { Ran.here(); return new InFuture(); } }
    static class Fork extends RecursiveAction { protected void compute() { Ran.here(); } }

    volatile Object slot;
    static final AtomicReferenceFieldUpdater<Concurrency, Object> SLOT =
            AtomicReferenceFieldUpdater.newUpdater(Concurrency.class, Object.class, "slot");

    static void containers() {
        ConcurrentHashMap<String, InMap> map = new ConcurrentHashMap<>();
        map.put("", new InMap());
        map.get("").use();
        AtomicReference<Object> reference = new AtomicReference<>();
        reference.compareAndSet(null, new InReference());
        ((InReference) reference.get()).use();
        new Unstored();
        if (reference.get() instanceof Unstored) ((Unstored) reference.get()).use();
        AtomicReferenceArray<InArray> array = new AtomicReferenceArray<>(1);
        array.set(0, new InArray());
        array.get(0).use();
        Concurrency owner = new Concurrency();
        SLOT.set(owner, new InUpdater());
        ((InUpdater) owner.slot).use();
        ConcurrentLinkedQueue<InQueue> queue = new ConcurrentLinkedQueue<>();
        queue.add(new InQueue());
        queue.poll().use();
    }

    static void executors() throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(1);
        pool.submit(new Job()).get().use();
        pool.shutdown();
        ForkJoinPool.commonPool().submit(new Fork()).get();
        CompletableFuture.supplyAsync(InStage::new).get().use();
    }

    public static void main(String[] args) throws Exception {
        containers();
        executors();
    }
}
