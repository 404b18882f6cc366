import java.beans.*;
import java.io.*;
import java.lang.invoke.*;
import java.net.*;
import java.sql.*;
import java.util.*;
import javax.xml.parsers.*;

/** Classes of the application that the JVM or the JDK calls because a property, a name or an override says so. */
class Hooks {
    static class Loader extends ClassLoader {
        public Class<?> loadClass(String name) throws ClassNotFoundException { Probe.ran(); return super.loadClass(name); }
        protected Class<?> findClass(String name) throws ClassNotFoundException { Probe.ran(); throw new Absent(); }
    }
    static class Absent extends ClassNotFoundException { void explain() { Probe.ran(); } }
    public static class Parsers extends SAXParserFactory {
        public SAXParser newSAXParser() { Probe.ran(); return null; }
        public void setFeature(String name, boolean value) {}
        public boolean getFeature(String name) { return false; }
    }
    public static class Manager extends java.util.logging.LogManager { public Manager() { Probe.ran(); } }
    public static class Workers implements java.util.concurrent.ForkJoinPool.ForkJoinWorkerThreadFactory {
        public java.util.concurrent.ForkJoinWorkerThread newThread(java.util.concurrent.ForkJoinPool pool) { Probe.ran(); return null; }
    }
    public static class Money {}
    public static class MoneyEditor extends PropertyEditorSupport { public void setAsText(String text) { Probe.ran(); } }
    public static class MoneyBeanInfo extends SimpleBeanInfo { public PropertyDescriptor[] getPropertyDescriptors() { Probe.ran(); return null; } }
    static class Texts extends ListResourceBundle { protected Object[][] getContents() { return new Object[][] {{"a", new Money()}}; } }
    static class Checked implements Serializable, ObjectInputValidation {
        Object held = new Held();
        private void readObject(ObjectInputStream in) throws Exception { in.registerValidation(this, 0); Probe.saw(in.readFields().get("held", null)); }
        public void validateObject() { Probe.ran(); }
    }
    static class Held implements Serializable {}
    static class Replacement implements Serializable { private void writeObject(ObjectOutputStream out) { Probe.ran(); } }
    static class Key implements Serializable { public int hashCode() { Probe.ran(); return 1; } }
    static class Oops extends RuntimeException {}

    static Object fail() { throw new Oops(); }
    static Object recover(Oops cause) { Probe.saw(cause); return new Held(); }

    public static void main(String[] args) throws Throwable {
        System.setProperty("java.util.logging.manager", "Hooks$Manager");
        System.setProperty("javax.xml.parsers.SAXParserFactory", Parsers.class.getName());
        System.setProperty("java.util.concurrent.ForkJoinPool.common.threadFactory", "Hooks$Workers");
        java.util.logging.Logger.getLogger("sweep");
        SAXParserFactory.newInstance().newSAXParser();
        java.util.concurrent.ForkJoinPool.commonPool().execute(() -> {});

        try { Class.forName("Nowhere", false, new Loader()); } catch (Absent e) { e.explain(); }
        PropertyEditorManager.findEditor(Money.class).setAsText("1");
        Introspector.getBeanInfo(Money.class);
        Probe.saw(new Texts().getObject("a"));

        URL own = new URL("own", "", 0, "", new URLStreamHandler() {
            protected URLConnection openConnection(URL url) { Probe.ran(); return null; }
        });
        own.openConnection();
        Driver driver = (Driver) java.lang.reflect.Proxy.newProxyInstance(Hooks.class.getClassLoader(), new Class<?>[] {Driver.class},
            (proxy, method, given) -> { Probe.saw(method.getName()); return method.getName().equals("toString") ? "own" : true; });
        DriverManager.registerDriver(driver);
        DriverManager.getDriver("jdbc:own:");

        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        ObjectOutputStream out = new ObjectOutputStream(bytes) {
            { enableReplaceObject(true); }
            protected Object replaceObject(Object it) { return it instanceof Money ? new Replacement() : it; }
        };
        out.writeObject(new Checked());
        out.writeObject(new HashSet<>(Collections.singleton(new Key())));
        out.writeObject(new Money());
        ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())) {
            protected Class<?> resolveClass(ObjectStreamClass type) throws IOException, ClassNotFoundException { Probe.ran(); return super.resolveClass(type); }
        };
        Probe.saw((Checked) in.readObject());
        Probe.saw(((Set<?>) in.readObject()).iterator().next());

        MethodHandles.Lookup lookup = MethodHandles.lookup();
        MethodHandle fail = lookup.findStatic(Hooks.class, "fail", MethodType.methodType(Object.class));
        MethodHandle recover = lookup.findStatic(Hooks.class, "recover", MethodType.methodType(Object.class, Oops.class));
        Probe.saw(MethodHandles.catchException(fail, Oops.class, recover).invoke());
        Probe.saw(java.lang.reflect.Array.get(new int[1], 0));

        Thread crasher = new Thread(new ThreadGroup("own") {
            public void uncaughtException(Thread thread, Throwable cause) { Probe.saw(cause); }
        }, Hooks::fail);
        crasher.start();
        crasher.join();
        try { new Socket(InetAddress.getLoopbackAddress(), closedPort()); } catch (ConnectException e) { Probe.saw(e); }
    }

    static int closedPort() throws IOException {
        try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) { return server.getLocalPort(); }
    }
}
