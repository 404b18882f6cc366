import java.beans.*;
import java.lang.annotation.*;
import java.lang.reflect.Method;
import other.Ran;

class Frameworks {
    @Retention(RetentionPolicy.RUNTIME) @interface OnStart {}
    static class Engine {
        @OnStart void ignite() { Ran.here(); }
        void scrap() {}  //: unreachable Engine.scrap
    }
    public static class Lamp {
        public void setWatts(int watts) { Ran.here(); }
        public void smash() {}  //: unreachable Lamp.smash
    }

    public static class Part {}
    public static class Wheel extends Part {
        public void setSize(String size) { Ran.here(); }
    }
    static class Setters {
        static void set(Part part, String key) throws Exception {
            part.getClass().getMethod("set".concat(key), String.class).invoke(part, "17");
        }
    }

    static void start(Object component) throws Exception {
        for (Method method : component.getClass().getDeclaredMethods()) {
            if (method.isAnnotationPresent(OnStart.class)) method.invoke(component);
        }
    }

    public static void main(String[] args) throws Exception {
        start(new Engine());
        for (Part part : java.util.List.of(new Wheel())) Setters.set(part, "Size");
        for (PropertyDescriptor property : Introspector.getBeanInfo(Lamp.class).getPropertyDescriptors()) {
            if (property.getWriteMethod() != null) property.getWriteMethod().invoke(new Lamp(), 60);
        }
    }
}
