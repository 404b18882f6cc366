import java.io.*;
import java.nio.*;
import java.nio.file.*;
import java.text.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.locks.*;
import java.util.logging.*;
import java.util.regex.*;
import java.util.stream.*;
import java.util.zip.*;
import javax.xml.parsers.*;
import javax.xml.transform.*;
import javax.xml.transform.sax.*;
import javax.xml.transform.stream.*;
import org.xml.sax.*;
import org.xml.sax.helpers.*;

/** Code of the application that the JDK calls, often long after it was handed over and through several wrappers. */
class Overrides {
    static class Broken extends IOException {}
    static class Stop extends SAXException {}
    static class Oops extends RuntimeException {}
    static class Load {}

    static void streams() throws Exception {
        InputStream source = new InputStream() {
            public int read() throws IOException { Probe.ran(); throw new Broken(); }
            public void close() { Probe.ran(); }
        };
        BufferedReader reader = new BufferedReader(new InputStreamReader(new DataInputStream(source)));
        try (reader) { reader.readLine(); } catch (Broken e) { Probe.saw(e); }
        try { new BufferedReader(new InputStreamReader(source)).lines().count(); }
        catch (UncheckedIOException e) { Probe.saw(e.getCause()); }
        Scanner scanner = new Scanner(source);
        scanner.hasNext();
        Probe.saw(scanner.ioException());

        OutputStream sink = new OutputStream() {
            public void write(int b) { Probe.ran(); }
            public void flush() { Probe.ran(); }
        };
        new PrintWriter(new GZIPOutputStream(sink), true).println("text");
        new FilterOutputStream(new OutputStream() { public void write(int b) { Probe.ran(); } }) {
            public void write(int b) throws IOException { Probe.saw(out); out.write(b); }
        }.write(new byte[1]);
        new SequenceInputStream(Collections.enumeration(List.of(new InputStream() {
            public int read() { Probe.ran(); return -1; }
        }))).read();
        new java.util.Formatter(new Writer() {
            public void write(char[] text, int start, int length) { Probe.saw(text); }
            public void flush() {}
            public void close() {}
        }).format("text");
        new Properties().load(new Reader() {
            public int read(char[] text, int start, int length) { Probe.ran(); return -1; }
            public void close() {}
        });
        new File(".").listFiles((FileFilter) file -> { Probe.saw(file); return false; });
        for (Path path : Files.newDirectoryStream(Path.of("."), it -> { Probe.ran(); return true; })) Probe.saw(path.toString());

        PrintStream standard = System.err;
        System.setErr(new PrintStream(new OutputStream() { public void write(int b) { Probe.ran(); } }));
        new Exception() { public String getMessage() { Probe.ran(); return ""; } }.printStackTrace();
        new Exception("outer", new Exception() { public String toString() { Probe.ran(); return ""; } }).printStackTrace();
        System.setErr(standard);
    }

    static void text() throws Exception {
        new StringBuilder().append(new Object() { public String toString() { Probe.ran(); return ""; } });
        MessageFormat.format("{0}", new Object() { public String toString() { Probe.ran(); return ""; } });
        Map.of(1, List.of(Optional.of(new Object() { public String toString() { Probe.ran(); return ""; } }))).toString();
        Arrays.deepToString(new Object[][] {{new Object() { public String toString() { Probe.ran(); return ""; } }}});
        new Object() { public int hashCode() { Probe.ran(); return 0; } }.toString();
        Objects.hash(new Object() { public int hashCode() { Probe.ran(); return 0; } });
        new HashMap<Object, Object>().put(List.of(new Object() { public int hashCode() { Probe.ran(); return 0; } }), 1);
        String.join(",", List.of(new Text() { public String toString() { Probe.ran(); return ""; } }));
        Stream.of(new Text() { public String toString() { Probe.ran(); return ""; } }).collect(Collectors.joining());
        new StringJoiner(",").add(new Text() { public String toString() { Probe.ran(); return ""; } });
        Matcher matcher = Pattern.compile("a").matcher(new Text() { public char charAt(int at) { Probe.ran(); return 'a'; } });
        matcher.replaceAll(found -> { Probe.saw(found.group()); return ""; });
        new DecimalFormat().format(new Number() {
            public int intValue() { return 0; }
            public long longValue() { return 0; }
            public float floatValue() { return 0; }
            public double doubleValue() { Probe.ran(); return 0; }
        });
        Probe.saw(new Format() {
            public StringBuffer format(Object it, StringBuffer to, FieldPosition at) { Probe.saw(it); return to; }
            public Object parseObject(String text, ParsePosition at) { format(new Load()); at.setIndex(1); return new Load(); }
        }.parseObject("a"));
        new SimpleDateFormat().format(new Date() { public long getTime() { Probe.ran(); return 0; } });
        Collections.shuffle(new ArrayList<>(List.of(1, 2)), new Random() { protected int next(int bits) { Probe.ran(); return 0; } });
        java.time.LocalDate.now().with(day -> { Probe.ran(); return day; });
        Probe.saw("text".transform(it -> new Load()));
        IntStream.range(0, 1).map(it -> { Probe.ran(); return it; }).mapToObj(it -> new Load()).forEach(it -> Probe.saw(it));
    }

    static class Text implements CharSequence {
        public int length() { return 1; }
        public char charAt(int at) { return 'a'; }
        public CharSequence subSequence(int from, int to) { return "a"; }
    }

    static InputSource document(String text) { return new InputSource(new StringReader(text)); }

    static void xml() throws Exception {
        XMLReader reader = SAXParserFactory.newInstance().newSAXParser().getXMLReader();
        reader.setContentHandler(new DefaultHandler() {
            public void startElement(String uri, String local, String name, Attributes all) throws SAXException {
                Probe.saw(all.getValue(0));
                throw new Stop();
            }
        });
        reader.setProperty("http://xml.org/sax/properties/lexical-handler", new org.xml.sax.ext.DefaultHandler2() {
            public void comment(char[] text, int start, int length) { Probe.ran(); }
        });
        try { reader.parse(document("<!-- c --><a b='c'/>")); } catch (Stop e) { Probe.saw(e); }
        Probe.saw(reader.getContentHandler());

        DocumentBuilder builder = DocumentBuilderFactory.newInstance().newDocumentBuilder();
        builder.setEntityResolver((id, address) -> { Probe.ran(); return new InputSource(new StringReader("") {
            public void close() { Probe.ran(); }
        }); });
        builder.setErrorHandler(new DefaultHandler() { public void fatalError(SAXParseException e) { Probe.saw(e); } });
        org.w3c.dom.Node node = builder.parse(document("<!DOCTYPE a SYSTEM 'a.dtd'><a/>")).getDocumentElement();
        node.setUserData("key", new Load(), null);
        Probe.saw(node.getUserData("key"));
        try { builder.parse(document("<")); } catch (SAXParseException e) { Probe.saw(e.getMessage()); }

        TransformerFactory.newInstance().newTransformer().transform(new StreamSource(new StringReader("<a/>")),
            new SAXResult(new DefaultHandler() { public void endDocument() { Probe.ran(); } }));
    }

    static void logging() {
        Logger.getLogger("own").setUseParentHandlers(false);
        Logger.getLogger("own").addHandler(new StreamHandler(new ByteArrayOutputStream(), new SimpleFormatter()) {
            public void publish(LogRecord record) {
                super.publish(record);
                if (record.getThrown() != null) Probe.saw(record.getThrown());
                if (record.getParameters() != null) Probe.saw(record.getParameters()[0]);
            }
        });
        Logger.getLogger("own").log(Level.SEVERE, "{0}", new Object() { public String toString() { Probe.ran(); return ""; } });
        Logger.getLogger("own").log(Level.SEVERE, "", new Oops());
    }

    static class Job implements Runnable { public void run() {} }

    static void tasks() throws Exception {
        ThreadPoolExecutor pool = new ThreadPoolExecutor(1, 1, 0, TimeUnit.SECONDS, new LinkedBlockingQueue<>()) {
            protected void beforeExecute(Thread thread, Runnable task) { Probe.saw(task); }
            protected void terminated() { Probe.ran(); }
        };
        pool.execute(new Job());
        pool.shutdown();
        pool.awaitTermination(1, TimeUnit.MINUTES);
        new AbstractQueuedSynchronizer() { protected boolean tryAcquire(int count) { Probe.ran(); return true; } }.acquire(1);
        CompletableFuture.runAsync(() -> Probe.ran(), task -> { Probe.ran(); task.run(); });
        Thread thread = new Thread(null, () -> Probe.ran(), "named");
        thread.start();
        thread.join();
        Thread own = new Thread(() -> Probe.ran()) { public void run() { super.run(); } };
        own.start();
        own.join();
        CompletableFuture.runAsync(new Thread(new Thread(() -> Probe.ran()))).join();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> Probe.ran()));
    }

    static void events() {
        java.beans.PropertyChangeSupport support = new java.beans.PropertyChangeSupport(new Job());
        support.addPropertyChangeListener(event -> {
            Probe.saw(event.getSource());
            Probe.saw(event.getNewValue());
        });
        support.firePropertyChange("load", null, new Load());
        javax.swing.tree.DefaultMutableTreeNode root = new javax.swing.tree.DefaultMutableTreeNode();
        root.add(new javax.swing.tree.DefaultMutableTreeNode(new Oops()));
        Probe.saw(((javax.swing.tree.DefaultMutableTreeNode) root.getChildAt(0)).getUserObject());
        javax.swing.event.EventListenerList listeners = new javax.swing.event.EventListenerList();
        listeners.add(Listener.class, new Listener() { public void hear() { Probe.ran(); } });
        for (Listener listener : listeners.getListeners(Listener.class)) listener.hear();
        Probe.saw(listeners.getListenerList()[1]);
    }

    static void models() {
        javax.swing.DefaultListModel<Object> list = new javax.swing.DefaultListModel<>();
        list.addElement(new Object() { public String toString() { Probe.ran(); return ""; } });
        list.toString();
        Probe.saw(Collections.list(new StringTokenizer("a")).get(0));
        java.util.jar.Attributes attributes = new java.util.jar.Attributes();
        attributes.putValue("key", "value");
        for (Object key : attributes.keySet()) Probe.saw(key);
        Probe.saw(attributes.get(new java.util.jar.Attributes.Name("key")));
    }

    interface Listener extends EventListener { void hear(); }

    public static void main(String[] args) throws Exception {
        streams();
        text();
        xml();
        logging();
        tasks();
        events();
        models();
    }
}
