import java.lang.invoke.*;
import java.lang.ref.*;
import java.util.*;
import java.util.concurrent.*;

class Since11 {
    static class Found {}
    static class Published {}
    static class Counter { static int count; static { Probe.ran(); } }

    public static void main(String[] args) throws Throwable {
        StackWalker walker = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);
        walker.forEach(frame -> Probe.saw(frame));
        Probe.saw(walker.walk(frames -> { Probe.ran(); return new Found(); }));
        StackWalker.StackFrame top = walker.walk(frames -> frames.findFirst().get());
        Probe.saw(top.getMethodName());
        Probe.saw(top.getDeclaringClass());
        Probe.saw(top.getClassName());
        Probe.saw(top.toStackTraceElement());
        caller(walker);

        Semaphore done = new Semaphore(0);
        Cleaner.create().register(new Object(), () -> { Probe.ran(); done.release(); });
        while (!done.tryAcquire(10, TimeUnit.MILLISECONDS)) System.gc();
        try (SubmissionPublisher<Object> publisher = new SubmissionPublisher<>()) {
            publisher.consume(it -> { Probe.saw(it); done.release(); });
            publisher.submit(new Published());
            done.acquire();
        }
        int count = (int) MethodHandles.lookup().findStaticVarHandle(Counter.class, "count", int.class).get();
        Probe.saw(ProcessHandle.current().info().command().get());
        Probe.saw(System.getLogger("sweep"));  //: another
        Probe.saw(String.class.getModule().getName());
        Probe.saw(ModuleLayer.boot());  //: listed
        Probe.saw(Runtime.version());
        Probe.saw(java.util.spi.ToolProvider.findFirst("jar").get());
        Probe.saw(javax.tools.ToolProvider.getSystemJavaCompiler());
        Probe.saw(java.net.http.HttpClient.newHttpClient());
    }

    static void caller(StackWalker walker) { Probe.saw(walker.getCallerClass()); }
}
