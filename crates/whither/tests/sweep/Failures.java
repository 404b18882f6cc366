import java.io.*;
import java.lang.reflect.*;
import java.security.*;
import java.util.concurrent.*;

/** Exceptions that the JVM or the JDK makes, wraps or copies. */
class Failures {
    static class Fatal extends Error { void report() { Probe.ran(); } }
    static class Cause extends RuntimeException { void explain() { Probe.ran(); } }
    static class Refused extends Exception { void explain() { Probe.ran(); } }
    static class Sneaky extends Exception { void explain() { Probe.ran(); } }
    static class Undeclared extends Exception { void explain() { Probe.ran(); } }
    static class Corrupt extends IOException { void explain() { Probe.ran(); } }
    public static class Forked extends RuntimeException {
        Forked() {}
        public Forked(Throwable original) { Probe.ran(); }
        void explain() { Probe.ran(); }
    }
    static class Closing extends RuntimeException { void explain() { Probe.ran(); } }

    static class Parent { static { if (always()) throw new Fatal(); } }
    static class Child extends Parent { static int count = 1; }
    static class Called { static { if (always()) throw new Fatal(); } static void use() {} }
    static class Named { static { if (always()) throw new Fatal(); } }
    static class Wrapped { static int count = 1; static { if (always()) throw new Cause(); } }
    static class Unwritable implements Serializable {
        private void writeObject(ObjectOutputStream out) throws IOException { throw new Corrupt(); }
    }

    static boolean always() { return true; }
    static void indirectly() { Called.use(); }

    public static void main(String[] args) throws Throwable {
        try { Child.count++; } catch (Fatal e) { Probe.saw(e); e.report(); }
        try { indirectly(); } catch (Error e) { Probe.saw(e); }
        try { Class.forName("Failures$Named"); } catch (Fatal e) { Probe.saw(e); }
        try { Wrapped.count++; } catch (ExceptionInInitializerError e) { Probe.saw(e.getCause()); ((Cause) e.getException()).explain(); }
        try { Wrapped.count++; } catch (NoClassDefFoundError e) { Probe.saw(e.getMessage()); }
        try { Probe.saw(args[7]); } catch (IndexOutOfBoundsException e) { Probe.saw(e.getStackTrace()[0]); }
        try { unlinked(); } catch (UnsatisfiedLinkError e) { Probe.saw(e); }
        try {
            AccessController.doPrivileged((PrivilegedExceptionAction<Object>) () -> { throw new Refused(); });
        } catch (PrivilegedActionException e) { Probe.saw(e.getException()); ((Refused) e.getCause()).explain(); }

        Field field = Class.forName("sun.misc.Unsafe").getDeclaredField("theUnsafe");
        field.setAccessible(true);
        try { ((sun.misc.Unsafe) field.get(null)).throwException(new Sneaky()); } catch (Exception e) { ((Sneaky) e).explain(); }

        Runnable proxy = (Runnable) Proxy.newProxyInstance(
            Failures.class.getClassLoader(), new Class<?>[] {Runnable.class}, (self, method, given) -> { throw new Undeclared(); });
        try { proxy.run(); } catch (UndeclaredThrowableException e) { Probe.saw(e); ((Undeclared) e.getUndeclaredThrowable()).explain(); }

        try { new ObjectOutputStream(new ByteArrayOutputStream()).writeObject(new Unwritable()); } catch (Corrupt e) { e.explain(); }

        ForkJoinTask<?> task = new ForkJoinPool(1).submit((Runnable) () -> { throw new Forked(); });
        while (!task.isDone()) Thread.yield();
        try { task.get(); } catch (ExecutionException e) { Probe.saw(e.getCause()); }
        try { task.join(); } catch (Forked e) { Probe.saw(e); e.explain(); }

        try (AutoCloseable it = () -> { throw new Closing(); }) {
            throw new Cause();
        } catch (Cause e) { ((Closing) e.getSuppressed()[0]).explain(); }
    }

    static native void unlinked();
}
