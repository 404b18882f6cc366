import java.lang.reflect.*;
import other.Ran;

class Proxies {
    interface Store { Object fetch(Object key); void wipe(); }
    static class Disk implements Store {
        public Object fetch(Object key) { Ran.here(); return key; }
        public void wipe() {}  //: unreachable Disk.wipe
    }
    static class Spy implements InvocationHandler {
        final Store real = new Disk();
        public Object invoke(Object proxy, Method method, Object[] arguments) throws Exception {
            Ran.here();
            return method.invoke(real, arguments);
        }
    }

    public static void main(String[] args) {
        Store store = (Store) Proxy.newProxyInstance(Proxies.class.getClassLoader(), new Class<?>[] {Store.class}, new Spy());
        Object key = new Object(); /*key*/
        Object fetched = store.fetch(key);  //: points-to Proxies.main fetched > key
    }
}
