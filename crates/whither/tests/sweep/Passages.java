import java.io.*;
import java.lang.annotation.*;
import java.lang.ref.*;
import java.lang.reflect.*;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.channels.*;
import java.security.*;
import java.text.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.function.*;
import java.util.stream.*;

/** Objects of the application that pass through the JDK where no type variable shows the way. */
class Passages {
    static class Load implements Serializable {}
    static class Oops extends RuntimeException {}
    static class Job implements Runnable { public void run() {} }
    static class Source extends ByteArrayInputStream { Source() { super(new byte[0]); } }
    static class Loader extends ClassLoader { Loader(ClassLoader parent) { super(parent); } }
    static class Worker extends Thread { public void run() { Probe.saw(Thread.currentThread()); } }
    static class Group extends ThreadGroup { Group() { super("own"); } }
    static class Loud extends java.util.logging.Level { Loud() { super("LOUD", 1234); } }
    static class Day extends Date {}
    static class User implements Principal { public String getName() { return "user"; } }
    public static class Made { public Made() { Probe.ran(); } }
    public static class Configured { public Configured() { Probe.ran(); } }
    public static class Tagged { public Tagged() { Probe.ran(); } }
    @Retention(RetentionPolicy.RUNTIME) @interface Tag { Class<?> value(); }
    @Tag(Tagged.class) static class Bearer { public void poke() { Probe.ran(); } }
    enum Colour { RED }

    static void threads() throws Exception {
        Thread worker = new Worker();
        worker.start();
        worker.join();
        Probe.saw(new Thread(new Group(), "named").getThreadGroup());
        Thread.currentThread().setContextClassLoader(new Loader(null));
        Probe.saw(Thread.currentThread().getContextClassLoader());
        Probe.saw(new URLClassLoader(new URL[0], new Loader(null)).getParent());
        worker.setUncaughtExceptionHandler(new Group());
        Thread.setDefaultUncaughtExceptionHandler(new Group());
        Probe.saw(Thread.getDefaultUncaughtExceptionHandler());

        ThreadPoolExecutor pool = new ThreadPoolExecutor(1, 1, 0, TimeUnit.SECONDS, new LinkedBlockingQueue<>());
        pool.submit(() -> new CountDownLatch(1).await(1, TimeUnit.MINUTES));
        pool.execute(new Job());
        Probe.saw(pool.getQueue().peek());
        Probe.saw(pool.shutdownNow().get(0));
        BlockingQueue<Runnable> queue = new LinkedBlockingQueue<>();
        ExecutorService other = new ThreadPoolExecutor(1, 1, 0, TimeUnit.SECONDS, queue);
        other.submit(() -> new CountDownLatch(1).await(1, TimeUnit.MINUTES));
        other.execute(new Job());
        Probe.saw(queue.peek());
        other.shutdownNow();

        ForkJoinTask<Object> failing = ForkJoinTask.adapt(() -> { throw new Oops(); });
        failing.quietlyInvoke();
        Probe.saw(failing.getException());
        ExecutorService single = Executors.newSingleThreadExecutor();
        try { single.invokeAny(List.of(() -> { throw new Oops(); })); } catch (ExecutionException e) { Probe.saw(e.getCause()); }
        Executor plain = single;
        FutureTask<Object> task = new FutureTask<>(() -> { throw new Oops(); });
        plain.execute(task);
        try { task.get(); } catch (ExecutionException e) { Probe.saw(e.getCause()); }
        single.shutdown();
    }

    static void holders() throws Exception {
        System.setIn(new Source());
        Probe.saw(System.in);
        Probe.saw(new org.xml.sax.InputSource(new Source()).getByteStream());
        Probe.saw(new org.xml.sax.SAXException(new Oops()).getException());
        Probe.saw(new javax.xml.transform.TransformerException(new Oops()).getException());
        Probe.saw(new PrivilegedActionException(new Oops()).getException());
        Probe.saw(new java.util.logging.LogRecord(new Loud(), "").getLevel());
        new Loud();
        Probe.saw(java.util.logging.Level.parse("LOUD"));
        Probe.saw(Pipe.open().source().configureBlocking(false).register(Selector.open(), 0, new Load()).attachment());
        javax.security.auth.Subject subject = new javax.security.auth.Subject();
        subject.getPrincipals().add(new User());
        Probe.saw(subject.getPrincipals().iterator().next());
        Probe.saw(subject.getPrincipals(User.class).iterator().next());
        subject.getPublicCredentials().add(new Load());
        Probe.saw(subject.getPublicCredentials().iterator().next());
        javax.script.ScriptContext context = new javax.script.SimpleScriptContext();
        context.getBindings(100).put("key", new Load());
        Probe.saw(context.getAttribute("key"));
        javax.swing.Action action = new javax.swing.AbstractAction() { public void actionPerformed(java.awt.event.ActionEvent e) {} };
        action.putValue("key", new Load());
        Probe.saw(action.getValue("key"));
        Vector<Vector<Object>> rows = new Vector<>(List.of(new Vector<>(List.of(new Day()))));
        Probe.saw(new javax.swing.table.DefaultTableModel(rows, new Vector<>(List.of("a"))).getValueAt(0, 0));
        Probe.saw(new javax.swing.tree.TreePath(new Object[] {new User()}).getLastPathComponent());
        Probe.saw(new javax.naming.directory.BasicAttributes("key", new Job()).get("key").getAll().next());
        Properties defaults = new Properties();
        defaults.put("key", "value");
        Probe.saw(new Properties(new Properties(defaults)).getProperty("key"));
        MessageFormat format = new MessageFormat("{0}");
        format.setFormat(0, new DecimalFormat() {});
        Probe.saw(format.getFormats()[0]);
        Probe.saw(new AttributedString("a", Map.of(java.awt.font.TextAttribute.FONT, new Source())).getIterator().getAttribute(java.awt.font.TextAttribute.FONT));
    }

    static void mirrors() throws Exception {
        Map<String, Class<?>> kinds = new HashMap<>();
        kinds.put("made", Made.class);
        Probe.saw(kinds.get("made").getConstructor().newInstance());
        System.setProperty("kind", "Passages$Configured");
        Probe.saw(Class.forName(System.getProperty("kind")).getConstructor().newInstance());
        Stream.of(Bearer.class.getMethods()).filter(it -> it.getName().equals("poke")).findFirst().get().invoke(new Bearer());
        List<Object> list = new ArrayList<>();
        List.class.getMethod("add", Object.class).invoke(list, new Load());
        Probe.saw(list.get(0));
        List<Object> view = (List<Object>) Proxy.newProxyInstance(
            null, new Class<?>[] {List.class}, (proxy, method, given) -> method.invoke(Arrays.asList(new Job()), given));
        Probe.saw(view.get(0));
        Probe.saw(new ArrayList<>(view).get(0));
        Probe.saw(EnumSet.complementOf(EnumSet.noneOf(Colour.class)).iterator().next());
        Probe.saw(((Map<?, ?>) HashMap.class.getConstructor(Map.class).newInstance(Map.of(1, new Day()))).get(1));
    }

    /** An array has a type that no signature gives, and another variable knows it only as an Object[]. */
    static void arrays() {
        Object[] any = Arrays.copyOf(new Object[] {"text", null}, 2, String[].class);
        try { any[1] = new Load(); } catch (ArrayStoreException e) { first((String[]) any); }
        Object[] jobs = Arrays.copyOf(new Object[1], 1, Job[].class);
        ((Job[]) jobs)[0] = new Job();
        Probe.saw(jobs[0]);
        Probe.saw(((Job[]) jobs)[0]);  //: exactly
        first((String[]) new java.util.EventObject(new String[] {"text"}).getSource());
        text((String) "text".subSequence(0, 1));
    }

    static void first(String[] all) { text(all[0]); }
    static void text(String it) { Probe.saw(it); }  //: exactly

    public static void main(String[] args) throws Exception {
        threads();
        holders();
        mirrors();
        arrays();
    }
}
