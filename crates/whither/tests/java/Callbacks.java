import java.lang.ref.*;
import java.security.*;
import other.Ran;

class Callbacks {
    static class Secret { void reveal() { Ran.here(); } }
    static class Action implements PrivilegedAction<Secret> { public Secret run() { Ran.here(); return new Secret(); } }
    static class Weak { void touch() { Ran.here(); } }
    static class Tracker extends PhantomReference<Object> {
        Tracker(ReferenceQueue<Object> queue) { super(new Object(), queue); }
        void release() { Ran.here(); }
    }
    static class Hook extends Thread { public void run() { Ran.here(); } }
    static class Unhooked extends Thread { public void run() {} }  //: unreachable Unhooked.run
    static class Crash extends RuntimeException { void describe() { Ran.here(); } }
    static class Crasher extends Thread { public void run() { throw new Crash(); } }
    static class Rescue implements Thread.UncaughtExceptionHandler {
        public void uncaughtException(Thread thread, Throwable crash) { ((Crash) crash).describe(); }
    }

    @SuppressWarnings("removal")
    public static void main(String[] args) throws Exception {
        AccessController.doPrivileged(new Action()).reveal();

        Weak strong = new Weak();
        new WeakReference<>(strong).get().touch();
        ReferenceQueue<Object> queue = new ReferenceQueue<>();
        Tracker tracker = new Tracker(queue);
        System.gc();
        ((Tracker) queue.remove()).release();
        tracker.clear();

        Runtime.getRuntime().addShutdownHook(new Hook());
        new Unhooked();
        Thread crasher = new Crasher();
        crasher.setUncaughtExceptionHandler(new Rescue());
        crasher.start();
        crasher.join();
    }
}
