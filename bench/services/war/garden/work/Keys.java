package garden.work;

import java.lang.reflect.Method;
import org.springframework.cache.interceptor.KeyGenerator;

public class Keys implements KeyGenerator {
    private static final class Key {
        private final Object argument;

        Key(Object argument) { this.argument = argument; }

        @Override public int hashCode() { return argument.hashCode(); }
        @Override public boolean equals(Object other) { return other instanceof Key && ((Key) other).argument.equals(argument); }
    }

    @Override
    public Object generate(Object target, Method method, Object... arguments) { return new Key(arguments[0]); }
}
