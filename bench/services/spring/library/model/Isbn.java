package library.model;

import com.fasterxml.jackson.annotation.*;
import java.lang.annotation.*;
import javax.validation.*;
import org.springframework.core.convert.converter.Converter;

public final class Isbn {
    private final String text;

    private Isbn(String text) {
        this.text = text;
    }

    @JsonCreator
    public static Isbn of(String text) {
        return new Isbn(text.trim());
    }

    @JsonValue
    public String text() {
        return text;
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof Isbn && ((Isbn) other).text.equals(text);
    }

    @Override
    public int hashCode() {
        return text.hashCode();
    }

    @Override
    public String toString() {
        return "ISBN " + text;
    }

    public static class FromText implements Converter<String, Isbn> {
        @Override
        public Isbn convert(String text) {
            return of(text);
        }
    }

    @Retention(RetentionPolicy.RUNTIME)
    @Constraint(validatedBy = Checker.class)
    public @interface WellFormed {
        String message() default "is no ISBN";

        Class<?>[] groups() default {};

        Class<? extends Payload>[] payload() default {};
    }

    public static class Checker implements ConstraintValidator<WellFormed, Isbn> {
        @Override
        public void initialize(WellFormed annotation) {}

        @Override
        public boolean isValid(Isbn isbn, ConstraintValidatorContext context) {
            return isbn.text.startsWith("978-");
        }
    }
}
