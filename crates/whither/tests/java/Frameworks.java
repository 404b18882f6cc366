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

    static void start(Object component) throws Exception {
        for (Method method : component.getClass().getDeclaredMethods()) {
            if (method.isAnnotationPresent(OnStart.class)) method.invoke(component);
        }
    }

    public static void main(String[] args) throws Exception {
        start(new Engine());
        for (PropertyDescriptor property : Introspector.getBeanInfo(Lamp.class).getPropertyDescriptors()) {
            if (property.getWriteMethod() != null) property.getWriteMethod().invoke(new Lamp(), 60);
        }
    }
}
