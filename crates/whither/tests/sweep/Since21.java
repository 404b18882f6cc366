import java.util.*;
import java.util.concurrent.*;

class Since21 {
    static class Answer {}
    static class Last {}

    public static void main(String[] args) throws Throwable {
        try (ExecutorService executor = Executors.newVirtualThreadPerTaskExecutor()) {
            Future<Object> answer = executor.submit(() -> { Thread.sleep(1); Probe.saw(Thread.currentThread()); return new Answer(); });
            Probe.saw(answer.get());
        }
        Thread.ofVirtual().uncaughtExceptionHandler((thread, cause) -> Probe.saw(cause)).start(() -> { throw new Error() {}; }).join();
        Probe.saw(new LinkedHashSet<>(List.of(new Last())).reversed().getFirst());
    }
}
