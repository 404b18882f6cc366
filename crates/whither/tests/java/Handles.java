import java.lang.invoke.*;
import other.Ran;

class Handles {
    static class Door {
        volatile Object sign;
        Object bell;
        Door() { Ran.here(); }
        Object knock(Object visitor) { Ran.here(); return visitor; }
        void ring() { Ran.here(); }
        void kick() {}  //: unreachable Door.kick
        static void paint() { Ran.here(); }
    }

    static final MethodType NOTHING = MethodType.methodType(void.class);

    static void methods(MethodHandles.Lookup lookup) throws Throwable {
        Door door = (Door) lookup.findConstructor(Door.class, NOTHING).invoke();
        Object visitor = new Object(); /*visitor*/
        MethodHandle knock = lookup.findVirtual(Door.class, "knock", MethodType.genericMethodType(1));
        Object answer = knock.invokeExact(door, visitor);  //: points-to Handles.methods answer > visitor
        lookup.findStatic(Door.class, "paint", NOTHING).invokeExact();
        lookup.unreflect(Door.class.getDeclaredMethod("ring")).bindTo(door).invoke();
    }

    static void fields(MethodHandles.Lookup lookup) throws Throwable {
        Door door = new Door();
        lookup.findVarHandle(Door.class, "sign", Object.class).compareAndSet(door, null, new Object()); /*sign*/
        Object sign = door.sign;  //: points-to Handles.fields sign = sign
        door.bell = new Object(); /*bell*/
        Object bell = lookup.findGetter(Door.class, "bell", Object.class).invoke(door);  //: points-to Handles.fields bell = bell
    }

    public static void main(String[] args) throws Throwable {
        methods(MethodHandles.lookup());
        fields(MethodHandles.lookup());
    }
}
