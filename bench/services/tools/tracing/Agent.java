package tracing;

import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.ProtectionDomain;
import java.util.Arrays;
import java.util.Set;
import java.util.stream.Collectors;
import jdk.internal.org.objectweb.asm.*;

/**
 * Makes each method outside the JDK tell {@link Trace} that it runs. The file `own.txt` of the working directory names the own
 * classes. Stack maps are dropped, so the JVM's verifier must be off.
 */
public class Agent implements ClassFileTransformer {
    /** The methods by which own code gives control back to its container. */
    private static final Set<String> HANDOVERS = Set.of(
            "org/apache/catalina/util/LifecycleBase.start",
            "org/apache/catalina/util/LifecycleBase.stop",
            "org/apache/catalina/util/LifecycleBase.destroy",
            "org/apache/catalina/core/ApplicationFilterChain.doFilter",
            "org/apache/catalina/core/ApplicationDispatcher.forward",
            "org/apache/catalina/core/ApplicationDispatcher.include",
            "org/apache/catalina/loader/WebappClassLoaderBase.loadClass",
            "org/apache/jasper/servlet/JasperLoader.loadClass",
            "org/eclipse/jetty/util/component/AbstractLifeCycle.start",
            "org/eclipse/jetty/util/component/AbstractLifeCycle.stop",
            "org/eclipse/jetty/servlet/ServletHandler$Chain.doFilter",
            "org/eclipse/jetty/servlet/ServletHandler$ChainEnd.doFilter",
            "org/springframework/aop/aspectj/MethodInvocationProceedingJoinPoint.proceed");

    private final Set<String> own;

    private Agent(Set<String> own) {
        this.own = own;
    }

    public static void premain(String options, Instrumentation instrumentation) throws Exception {
        Set<String> own = Set.copyOf(Files.readAllLines(Path.of("own.txt")));
        Trace.start(own);
        instrumentation.addTransformer(new Agent(own));
    }

    @Override
    public byte[] transform(ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] bytes) {
        boolean ofJdk = loader == null || loader == ClassLoader.getPlatformClassLoader();
        if (ofJdk || name == null || name.startsWith("tracing/") || name.startsWith("jdk/") || name.contains("$$")) return null;
        try {
            ClassWriter writer = new ClassWriter(0);
            new ClassReader(bytes).accept(new Methods(writer, name), ClassReader.SKIP_FRAMES);
            return writer.toByteArray();
        } catch (RuntimeException failure) {
            Trace.untraced(name, failure);
            return null;
        }
    }

    private class Methods extends ClassVisitor {
        private final String owner;

        Methods(ClassVisitor next, String owner) {
            super(Opcodes.ASM8, next);
            this.owner = owner;
        }

        /** The JDK's copy of ASM refuses sealed classes, so they are unsealed. */
        @Override
        public void visitPermittedSubclassExperimental(String subclass) {}

        @Override
        public MethodVisitor visitMethod(int access, String name, String descriptor, String generic, String[] thrown) {
            String type = owner.replace('/', '.');
            int id = Trace.register(signature(type, name, descriptor));
            MethodVisitor next = super.visitMethod(access, name, descriptor, generic, thrown);
            if (own.contains(type)) return new Body(next, id, "enterOwn", true);
            if (HANDOVERS.contains(owner + "." + name)) return new Body(next, id, "enterHandover", true);
            return new Body(next, id, "enterDependency", false);
        }
    }

    static String signature(String type, String name, String descriptor) {
        String parameters = Arrays.stream(Type.getArgumentTypes(descriptor)).map(Type::getClassName).collect(Collectors.joining(","));
        return "<" + type + ": " + Type.getReturnType(descriptor).getClassName() + " " + name + "(" + parameters + ")>";
    }

    /** Calls `enter` first and, if the method opens a scope, `leave` on each way out. */
    private static class Body extends MethodVisitor {
        private final int id;
        private final String enter;
        private final boolean opensScope;
        private final Label start = new Label();

        Body(MethodVisitor next, int id, String enter, boolean opensScope) {
            super(Opcodes.ASM8, next);
            this.id = id;
            this.enter = enter;
            this.opensScope = opensScope;
        }

        @Override
        public void visitCode() {
            super.visitCode();
            super.visitLdcInsn(id);
            super.visitMethodInsn(Opcodes.INVOKESTATIC, "tracing/Trace", enter, "(I)V", false);
            super.visitLabel(start);
        }

        @Override
        public void visitInsn(int opcode) {
            if (opensScope && opcode >= Opcodes.IRETURN && opcode <= Opcodes.RETURN) leave();
            super.visitInsn(opcode);
        }

        @Override
        public void visitMaxs(int stack, int locals) {
            if (opensScope) {
                Label end = new Label();
                super.visitTryCatchBlock(start, end, end, null);
                super.visitLabel(end);
                leave();
                super.visitInsn(Opcodes.ATHROW);
            }
            super.visitMaxs(stack + 1, locals);
        }

        private void leave() {
            super.visitMethodInsn(Opcodes.INVOKESTATIC, "tracing/Trace", "leave", "()V", false);
        }
    }
}
