import com.fasterxml.jackson.databind.ObjectMapper;

public class Uses {
    public static void main(String[] args) throws Exception {
        ObjectMapper mapper = new ObjectMapper().enableDefaultTyping();
        System.out.println(mapper.readValue("[\"java.util.ArrayList\", [1]]", Object.class));
    }
}
