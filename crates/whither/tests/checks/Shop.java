import jakarta.servlet.http.*;
import java.io.*;
import java.net.*;
import java.nio.file.*;
import java.sql.*;
import java.util.*;
import java.util.stream.Collectors;
import org.springframework.web.bind.annotation.*;

// For `taint`. There are no findings but those that the comments expect. The APIs' classes are not analysed.
public class Shop extends HttpServlet {
    static String last;

    protected void doGet(HttpServletRequest request, HttpServletResponse response) throws Exception {
        String name = request.getParameter("name");
        PrintWriter out = response.getWriter();
        sinks(name, response);
        sanitisers(name, out);
        calls(name, out);
        fields(name, out);
        collections(name, out);
        callbacks(name, out);
        text(name, request, out);
        Legacy.own(name, out);
        request.getSession().setAttribute("user", name);
        request.getSession().setAttribute("theme", "dark");
        last = name;
    }

    void sinks(String name, HttpServletResponse response) throws Exception {
        Connection connection = DriverManager.getConnection("jdbc:shop");
        connection.createStatement().executeQuery("select " + name); //: sql-injection executeQuery
        PreparedStatement prepared = connection.prepareStatement("select ?");
        prepared.setString(1, name);
        response.getWriter().print(prepared.executeQuery().getString(1));
        new ProcessBuilder("sh", "-c", name); //: command-injection
        Runtime.getRuntime().exec(new String[] {"ls"}, null, new File(name));
        File file = new File("/srv", name);
        file.delete(); //: path-injection
        Files.copy(new ByteArrayInputStream(name.getBytes()), Path.of("upload"));
        Files.copy(InputStream.nullInputStream(), Path.of(name)); //: path-injection
        response.sendRedirect(name); //: open-redirect
        response.setHeader("Name", name); //: header-injection
        new BufferedWriter(response.getWriter()).append("<p>").write(name); //: xss
        new PrintWriter(new StringWriter()).append("<p>").write(name);
        new PrintWriter("log.txt").print(name);
        System.out.println(name);
    }

    void sanitisers(String name, PrintWriter out) throws Exception {
        String encoded = URLEncoder.encode(name, "UTF-8");
        out.print(encoded);
        new FileReader(encoded); //: path-injection
        out.print(URLDecoder.decode(encoded, "UTF-8")); //: xss
        out.print("page " + Integer.valueOf(name) + Integer.parseInt(name));
        new FileReader(new File(name).getName());
    }

    static String same(String text) { return text; }
    static String twice(String text, int n) { return n == 0 ? same(text) : twice(text, n - 1); }
    static void add(StringBuilder to, String text) { to.append('<').append(text); }
    static void fail(String text) { throw new IllegalStateException("bad " + text); }

    void calls(String name, PrintWriter out) {
        out.print(twice(name, 2)); //: xss
        out.print(twice("safe", 2));
        StringBuilder dirty = new StringBuilder(), clean = new StringBuilder();
        add(dirty, name);
        add(clean, "safe");
        out.print(dirty); //: xss
        out.print(clean);
        try {
            fail(name);
        } catch (IllegalStateException e) {
            out.print(e.getMessage()); //: xss
        }
    }

    static class Item {
        String label, code = "safe";
        final List<String> notes = new ArrayList<>();
        StringBuilder log;

        Item(String label) { relabel(label); }
        void relabel(String label) { this.label = label; }
        String label() { return label; }
        List<String> notes() { return notes; }
        public String toString() { return label; }
    }

    record Pair(String left, String right) {}

    void fields(String name, PrintWriter out) {
        Item dirty = new Item(name), clean = new Item("safe");
        out.print(dirty.label()); //: xss
        out.print(clean.label() + dirty.code);
        out.print("item " + dirty); //: xss
        out.print("item " + clean);
        clean.notes().add(name);
        out.print(clean.notes.get(0)); //: xss
        out.print(dirty.notes.get(0));
        StringBuilder shared = new StringBuilder();
        dirty.log = shared;
        dirty.log.append(name);
        out.print(shared); //: xss
        Pair pair = new Pair(name, "safe");
        out.print(pair.left()); //: xss
        out.print(pair.right());
    }

    void collections(String name, PrintWriter out) {
        List<String> dirty = new ArrayList<>(), clean = new ArrayList<>();
        dirty.add(name);
        clean.add("safe");
        clean.remove(clean.indexOf(name));
        for (String it : new TreeSet<>(dirty)) out.print(it); //: xss
        for (String it : clean) out.print(it);
        Map<String, String> map = new HashMap<>(), index = new HashMap<>();
        map.put("a", name);
        out.print(map.get("a")); //: xss
        out.print(map.get("b") + map.keySet());
        out.print(map.get(same("a"))); //: xss
        index.put(name, "safe");
        out.print(index.get(name) + index.values());
        for (Map.Entry<String, String> entry : index.entrySet()) out.print(entry.getKey()); //: xss
        Map<String, Map<String, String>> nested = new HashMap<>();
        nested.computeIfAbsent("outer", key -> new HashMap<>()).put("inner", name);
        out.print(nested.get("outer").get("inner")); //: xss
        String[] from = {name}, to = new String[1];
        System.arraycopy(from, 0, to, 0, 1);
        out.print(to[0]); //: xss
    }

    void callbacks(String name, PrintWriter out) {
        List<String> names = Arrays.asList(name), copies = new ArrayList<>();
        names.forEach(it -> out.print(it)); //: xss
        names.forEach(out::println); //: xss
        Arrays.asList("safe").forEach(it -> out.print(it));
        names.forEach(copies::add);
        out.print(copies); //: xss
        out.print(names.stream().map(String::trim).collect(Collectors.joining())); //: xss
        out.print(names.stream().map(it -> "safe").collect(Collectors.joining()));
        new Thread(() -> out.print(name)).start(); //: xss
    }

    void text(String name, HttpServletRequest request, PrintWriter out) throws Exception {
        out.print(String.format("%s", name.split(",")[0].toUpperCase())); //: xss
        out.print(String.format("%s", "a,b".split(",")[0].toUpperCase()));
        char[] buffer = new char[8];
        request.getReader().read(buffer);
        out.write(buffer); //: xss
        out.print(reversed(name)); //: xss
        out.print(reversed("safe"));
        out.print(String.valueOf(name.charAt(0))); //: xss
    }

    static String reversed(String text) {
        char[] chars = new char[text.length()];
        for (int i = 0; i < chars.length; i++) chars[i] = text.charAt(chars.length - 1 - i);
        return new String(chars);
    }

    public static class Account extends HttpServlet {
        protected void doGet(HttpServletRequest request, HttpServletResponse response) throws Exception {
            response.getWriter().print(request.getSession().getAttribute("user")); //: xss
            response.getWriter().print(request.getSession().getAttribute("theme"));
            response.getWriter().print(last); //: xss
        }
    }

    public static class Old extends javax.servlet.http.HttpServlet {
        protected void doGet(javax.servlet.http.HttpServletRequest request, javax.servlet.http.HttpServletResponse response) throws Exception {
            String agent = request.getHeader("User-Agent");
            Item item = new Item(agent);
            String page = "<p>" + item.label();
            response.getWriter().print(page); //: xss
        }
    }

    @RestController
    public static class Orders {
        public static class Form {
            String path;
            String path() { return path; }
        }

        @PostMapping
        public void post(String command, Form form, HttpServletRequest request) throws Exception {
            Runtime.getRuntime().exec(command); //: command-injection
            new FileReader(form.path()); //: path-injection
            new FileReader(request.getContextPath());
        }
    }
}

// What differs under the test's own file of sources and sinks is marked `with` and `without`.
class Legacy {
    static class Message {
        String body = "text";
    }

    static Message receive() { return new Message(); }
    static String password() { return "secret"; }
    static String escape(String text) { return text.replace("<", "&lt;"); }
    static void audit(int level, String text) {}
    static native void copy(String from, StringBuilder to);

    static void own(String name, PrintWriter out) throws Exception {
        out.print(receive().body); // with: xss
        out.print(escape(name)); /* without */ //: xss
        new FileReader(escape(name)); //: path-injection
        audit(1, password()); // with: leak
        out.print(password());
        StringBuilder copy = new StringBuilder();
        copy(name, copy);
        out.print(copy); // with: xss
    }
}
