package library.model;

import com.fasterxml.jackson.core.*;
import com.fasterxml.jackson.databind.*;
import com.fasterxml.jackson.databind.annotation.JsonDeserialize;
import java.beans.PropertyEditorSupport;
import java.io.IOException;
import java.math.BigDecimal;

@JsonDeserialize(using = Money.Reader.class)
public final class Money {
    public final BigDecimal amount;
    public final String currency;

    public Money(BigDecimal amount, String currency) {
        this.amount = amount;
        this.currency = currency;
    }

    static Money parse(String text) {
        String[] parts = text.split(" ");
        return new Money(new BigDecimal(parts[0]), parts[1]);
    }

    public static class Writer extends JsonSerializer<Money> {
        @Override
        public void serialize(Money money, JsonGenerator out, SerializerProvider provider) throws IOException {
            out.writeString(money.amount + " " + money.currency);
        }
    }

    public static class Reader extends JsonDeserializer<Money> {
        @Override
        public Money deserialize(JsonParser in, DeserializationContext context) throws IOException {
            return parse(in.getValueAsString());
        }
    }

    public static class Editor extends PropertyEditorSupport {
        @Override
        public void setAsText(String text) {
            setValue(parse(text));
        }
    }
}
