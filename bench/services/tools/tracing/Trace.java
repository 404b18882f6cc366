package tracing;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * Writes `trace.tsv`. A method has a line for the first time that it runs in each scope: the scope, the method, and its callers
 * from the innermost outwards, up to the nearest own method.
 */
public class Trace {
    private enum Scope {
        /** An own method. */
        OWN,
        /** A dependency's method that runs below an own call. */
        BELOW,
        /** The same, where that call has handed control back to the container. */
        HANDED,
        /** A dependency's method with no own method on the stack. */
        OUTSIDE
    }

    private static final List<String> METHODS = Collections.synchronizedList(new ArrayList<>());
    private static final boolean[][] SEEN = new boolean[Scope.values().length][1 << 20];
    private static final ThreadLocal<ArrayDeque<Scope>> SCOPES = ThreadLocal.withInitial(() -> new ArrayDeque<>(List.of(Scope.OUTSIDE)));
    private static final StackWalker WALKER = StackWalker.getInstance(
            Set.of(StackWalker.Option.RETAIN_CLASS_REFERENCE, StackWalker.Option.SHOW_REFLECT_FRAMES));
    private static Set<String> own;
    private static PrintStream out;

    static void start(Set<String> ownClasses) throws IOException {
        own = ownClasses;
        out = new PrintStream(new FileOutputStream("trace.tsv"), true, "UTF-8");
    }

    static int register(String method) {
        synchronized (METHODS) {
            METHODS.add(method);
            return METHODS.size() - 1;
        }
    }

    static void untraced(String type, Exception cause) {
        out.println("untraced\t" + type + "\t" + cause);
    }

    public static void enterOwn(int method) {
        note(method, Scope.OWN);
        SCOPES.get().push(Scope.BELOW);
    }

    public static void enterDependency(int method) {
        note(method, SCOPES.get().peek());
    }

    public static void enterHandover(int method) {
        ArrayDeque<Scope> scopes = SCOPES.get();
        scopes.push(scopes.peek() == Scope.OUTSIDE ? Scope.OUTSIDE : Scope.HANDED);
        note(method, scopes.peek());
    }

    public static void leave() {
        SCOPES.get().pop();
    }

    private static void note(int method, Scope scope) {
        if (SEEN[scope.ordinal()][method]) return;
        SEEN[scope.ordinal()][method] = true;
        String callers = scope == Scope.OUTSIDE ? "" : callers();
        out.println(scope.name().toLowerCase(Locale.ROOT) + "\t" + METHODS.get(method) + callers);
    }

    private static String callers() {
        StringBuilder text = new StringBuilder();
        // The first frame outside this class is the method itself.
        for (var frame : WALKER.walk(frames -> frames.dropWhile(it -> it.getDeclaringClass() == Trace.class).skip(1).toList())) {
            text.append('\t').append(Agent.signature(frame.getClassName(), frame.getMethodName(), frame.getDescriptor()));
            if (own.contains(frame.getClassName())) break;
        }
        return text.toString();
    }
}
