import java.io.*;
import java.lang.invoke.*;
import java.util.concurrent.atomic.*;

/** Numbers that no statement of the program stores or passes. Each class is a program of its own. */
class Settings {
    static class ByField {
        static boolean isOn;
        public static void main(String[] args) throws Throwable {
            ByField.class.getDeclaredField("isOn").setBoolean(null, true);
            if (isOn) taken();
        }
    }
    static class ByFinalField {
        final int size;
        ByFinalField() { size = 1; }
        public static void main(String[] args) throws Throwable {
            ByFinalField it = new ByFinalField();
            for (java.lang.reflect.Field field : it.getClass().getDeclaredFields()) { field.setAccessible(true); field.set(it, 2); }
            if (it.size == 2) taken();
        }
    }
    static class ByMethod {
        static void use(int number) { if (number == 2) taken(); }
        public static void main(String[] args) throws Throwable {
            use(1);
            ByMethod.class.getDeclaredMethod("use", int.class).invoke(null, 2);
        }
    }
    static class ByHandle {
        static int size;
        public static void main(String[] args) throws Throwable {
            MethodHandles.lookup().findStaticSetter(ByHandle.class, "size", int.class).invoke(2);
            if (size == 2) taken();
        }
    }
    static class ByVariableHandle {
        int size;
        public static void main(String[] args) throws Throwable {
            ByVariableHandle it = new ByVariableHandle();
            MethodHandles.lookup().findVarHandle(ByVariableHandle.class, "size", int.class).getAndBitwiseOr(it, 2);
            if (it.size == 2) taken();
        }
    }
    static class ByUpdater {
        volatile int size;
        public static void main(String[] args) {
            ByUpdater it = new ByUpdater();
            AtomicIntegerFieldUpdater.newUpdater(ByUpdater.class, "size").incrementAndGet(it);
            if (it.size == 1) taken();
        }
    }
    static class ByStream implements Serializable {
        int size = 0x01020304;
        public static void main(String[] args) throws Throwable {
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            new ObjectOutputStream(out).writeObject(new ByStream());
            byte[] bytes = out.toByteArray();
            bytes[bytes.length - 1]++;
            ByStream it = (ByStream) new ObjectInputStream(new ByteArrayInputStream(bytes)).readObject();
            if (it.size == 0x01020305) taken();
        }
    }

    static void taken() { Probe.ran(); }
}
